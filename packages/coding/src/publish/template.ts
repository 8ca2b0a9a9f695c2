/** Fills in a pull request template. The model proposes text for its numbered parts, and this decides what may change. */
import { closeCodeFences } from "@jumpseat/toolkit";

export interface TemplateAnswer {
  /** The number of a part, from 1. */
  part: number;
  text: string;
  /** The part is a placeholder, and the text takes its place. Otherwise the text follows it. */
  replace?: boolean;
}

export const CHECKBOX = /^([ \t>]*(?:(?:[-*+]|\d+[.)])[ \t]+)+)\[[ xX]](?=\s)/m;

const FENCED_CODE = /^ {0,3}(`{3,}|~{3,})[^`\n]*\n(?:[^]*?\n)?? {0,3}\1[`~]*[ \t]*$/.source;
const UNDERLINED_HEADING = /^[^\s<#|>*-].*\n(?:={3,}|-{3,})[ \t]*$/.source;
/** A line includes the whole of any comment that starts on it. */
const LINE = /(?:`[^`\n]*`|<!--[^]*?-->|.)*/.source;
/** A box's text goes on in the lines that are indented under it, or that start nothing of their own. */
const CONTINUATION = /\n(?=[ \t]{2,}\S|\t\S|[^-*+#<>|`~\s\d])/.source;
const BOX = String.raw`^ ?(?:[-*+]|\d+[.)])[ \t]+\[[ xX]]${LINE}(?:${CONTINUATION}${LINE})*$`;
const PART = new RegExp([FENCED_CODE, BOX, UNDERLINED_HEADING, `^${LINE}$`].join("|"), "gm");
const COMMENT = /<!--[^]*?-->/g;
const HEADING = /^ {0,3}#{1,6}\s|^\*\*[^*]+\*\*:?\s*$|^[^`~\n]+\n(?:=+|-+)\s*$/;
/** What only a person can state. */
const ATTESTATION =
  /\b(?:CLA|DCO|licen[cs]\w*|copyright|certif\w+|attest\w*|legal|sign(?:ed)?[- ]off\S*|signature|code of conduct|agreement|by (?:submitting|opening|contributing)|I (?:hereby|agree|confirm|declare|acknowledge|accept|understand|have read))\b/i;
const DESCRIPTION_HEADING =
  /^(?:(?:pr|pull request|change) )?(?:description|summary|overview|what|what (?:does this|this) (?:pr|pull request|change) do(?:es)?\b.*|(?:proposed )?changes|describe (?:your|the) changes?|(?:description|summary) of (?:the )?changes?)$/;

export function partsOf(template: string): string[] {
  return template.match(PART) ?? [];
}

export function isHeading(part: string): boolean {
  return HEADING.test(visible(part));
}

/** The template as the model sees it. */
export function numberedTemplate(template: string): string {
  return partsOf(template)
    .flatMap((part, at) => (part.trim() ? `[${at + 1}] ${part}` : []))
    .join("\n");
}

/** Headings and checkboxes always stay, and nothing is changed in or added to an attestation. */
export function fillTemplate(template: string, answers: TemplateAnswer[]): string {
  let isAttestationSection = false;
  const filled = partsOf(template).flatMap((part, at) => {
    const shown = visible(part);
    if (isHeading(part)) isAttestationSection = ATTESTATION.test(shown);
    const own = answers.filter((answer) => answer.part === at + 1);
    if (own.length === 0 || isAttestationSection || ATTESTATION.test(shown)) return part;
    const text = own.map((answer) => answer.text).join("\n\n");
    if (own.some(({ replace }) => replace) && !isHeading(part) && !CHECKBOX.test(shown)) return text || [];
    return text ? `${part}\n\n${text}\n` : part;
  });
  // A comment or a fence that is left open would swallow the report that follows the template.
  const closed = closeCodeFences(filled.join("\n").replace(/\n{3,}/g, "\n\n")).trimEnd();
  return visible(closed)
    .replace(/`[^`\n]*`/g, "")
    .includes("<!--")
    ? `${closed}\n-->`
    : closed;
}

/** If the template opens with a heading such as "Description", takes it off, so that the explanation can go under it. */
export function splitOpeningHeading(template: string): { heading?: string; rest: string } {
  const parts = partsOf(template);
  const at = parts.findIndex((part) => visible(part).trim());
  const heading = visible(parts[at] ?? "");
  const words = (heading.toLowerCase().match(/\p{L}+/gu) ?? []).join(" ");
  if (!HEADING.test(heading) || !DESCRIPTION_HEADING.test(words)) return { rest: template };
  return { heading: parts[at], rest: parts.toSpliced(at, 1).join("\n").trim() };
}

function visible(markdown: string): string {
  return markdown.replace(COMMENT, "");
}
