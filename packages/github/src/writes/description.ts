/**
 * A pull request's description, which Jumpseat shares with people. Each of Jumpseat's sections lies between two hidden
 * comments, and the second lists a digest of each paragraph that Jumpseat wrote. So the description itself shows what a
 * person has changed, and nothing that they wrote is overwritten.
 */
import { mapProse, sha256, splitMarkdown, type PullRequestDraft } from "@jumpseat/core";
import { escapeClosingKeywords, escapeMentions, markerOf } from "../comments/text.ts";

type SectionName = "explanation" | "template" | "report";

/** GitHub's limit is 65,536 characters. These leave room for the markers, and for what people add. */
const LIMITS: Record<SectionName, number> = { explanation: 8000, template: 22_000, report: 26_000 };
const MAX_DESCRIPTION = 65_536;
const CLOSES = /(?:(?:^|\n+)Closes #\d{1,10})+$/;
/** Follows each box that Jumpseat ticked, so that it can take the tick back in a template that a person has edited. */
const OWN_TICK = " <!-- ticked by Jumpseat -->";
const TICKED_LINE = /^ ?(?:[-*+]|\d+[.)])[ \t]+\[x] .*/gm;

/** What code wrote in a description from before there were sections. The sentences match only if they are unedited. */
const OLD_OPENING = /^Written by agents, for this request:$/m;
const OLD_VERDICT =
  /^(?:## Checks\n\n)?(?:✅ `[^`\n]*` passes|⚠️ Unverified: (?:`[^`\n]*` fails on the base too\. Its output shows no new failure|no `verify` command is set for this repository in jumpseat\.yml))\. Each track changed only its own paths\.$\n*/m;
const OLD_USAGE =
  /^(?:## Usage\n\n)?The tracks made [\d,]+ model requests?, with [\d,]+ tokens in and [\d,]+ out(?:, on `[^`]*`)?\.$\n*/m;
const OLD_HEADING = /^## (?:Checks|Proof|Left out|Lint|Tracks)$/gm;

/** The final `Closes #n` lines come from Jumpseat's own code, so they are not escaped. They are written only once. */
export function newDescription(draft: PullRequestDraft): string {
  const sections = (["explanation", "template", "report"] as const).map((name) => section(name, draft));
  const closes = CLOSES.exec(draft.body.trimEnd())?.[0].trim();
  return [markerOf(draft.head), ...sections, closes].filter(Boolean).join("\n\n");
}

/**
 * Brings Jumpseat's sections up to date. An explanation or a template that a person has edited or removed is theirs from
 * then on. The report says what was checked, so it is always renewed, and their paragraphs in it are moved above it.
 */
export function updatedDescription(current: string, draft: PullRequestDraft): string {
  // GitHub's editor saves CRLF.
  const original = current.replaceAll("\r\n", "\n");
  let text = original;
  for (const name of ["explanation", "template"] as const) {
    const found = findSection(text, name);
    if (found?.isUnchanged && draft[name]) text = found.before + section(name, draft) + found.after;
  }
  text = withoutStaleTicks(text, section("template", draft));
  const { before, edits, after } = findSection(text, "report") ?? placeForReport(text);
  const kept = before + edits.map((paragraph) => `${paragraph}\n\n`).join("");
  const room = MAX_DESCRIPTION - kept.length - after.length;
  const whole = section("report", draft);
  // The verdict comes first in a report, so it survives. The rest of the room is for the digests.
  text = kept + (whole.length <= room ? whole : section("report", draft, Math.max(1, Math.floor(room / 4)))) + after;
  return text === original || text.length > MAX_DESCRIPTION ? current : text;
}

function section(name: SectionName, draft: PullRequestDraft, limit = LIMITS[name]): string {
  const { explanation = "", template = "", body } = draft;
  const source = { explanation, template: withOwnTicks(template), report: body.trimEnd().replace(CLOSES, "") }[name];
  const escaped = escapeMentions(escapeClosingKeywords(source.replace(/\r\n?/g, "\n")), draft.repo);
  const [first, more] = splitMarkdown(escaped.replace(/<!-- (?=\/?jumpseat:)/g, "$&\u200b"), limit);
  if (!first) return "";
  const text = more ? `${first.trimEnd()}\n\n…` : first.trimEnd();
  return `<!-- jumpseat:${name} -->\n\n${text}\n\n<!-- /jumpseat:${name} ${paragraphsOf(text).map(digest).join(" ")} -->`;
}

/** A line whose box is in a code block has no box. */
function withOwnTicks(template: string): string {
  const marked = mapProse(template, (prose) => prose.replaceAll("[x] ", "[x] \0"));
  return marked.replace(TICKED_LINE, (line) => (line.includes("\0") ? line + OWN_TICK : line)).replaceAll("\0", "");
}

function withoutStaleTicks(text: string, latest: string): string {
  return text.replace(TICKED_LINE, (line) =>
    line.includes(OWN_TICK) && !latest.includes(line) ? line.replace("[x]", "[ ]").replace(OWN_TICK, "") : line,
  );
}

interface Place {
  before: string;
  /** The paragraphs in the section that Jumpseat did not write. */
  edits: string[];
  after: string;
}

function findSection(text: string, name: SectionName): (Place & { isUnchanged: boolean }) | undefined {
  const start = `<!-- jumpseat:${name} -->`;
  const match = new RegExp(`${start}((?:(?!${start})[^])*?)<!-- /jumpseat:${name} ([\\da-f ]*)-->`).exec(text);
  if (!match) return undefined;
  const [whole, content = "", written = ""] = match;
  const paragraphs = paragraphsOf(content);
  return {
    before: text.slice(0, match.index),
    after: text.slice(match.index + whole.length),
    edits: paragraphs.filter((paragraph) => !written.includes(digest(paragraph))),
    isUnchanged: paragraphs.map(digest).join(" ") === written.trim(),
  };
}

/**
 * Without markers, nothing tells a person's words from a model's. So everything stays, apart from the sentences that
 * code wrote and that the new report replaces.
 */
function placeForReport(text: string): Place {
  const closes = CLOSES.exec(text.trimEnd())?.[0].trim();
  const rest = text.trimEnd().replace(CLOSES, "");
  const hasOldReport = OLD_OPENING.test(rest) || OLD_VERDICT.test(rest) || OLD_USAGE.test(rest);
  const current = rest.replace(OLD_VERDICT, "").replace(OLD_USAGE, "").trimEnd();
  const kept = hasOldReport ? current.replace(OLD_HEADING, "$& (at an earlier commit)") : current;
  return { before: kept && `${kept}\n\n`, edits: [], after: closes ? `\n\n${closes}` : "" };
}

/** Splits at blank lines outside code blocks. */
function paragraphsOf(text: string): string[] {
  return mapProse(text, (prose) => prose.replace(/\n\s*\n/g, "\0"))
    .split("\0")
    .filter((paragraph) => paragraph.trim());
}

function digest(paragraph: string): string {
  return sha256(paragraph.replace(/\s+/g, " ").trim()).slice(0, 8);
}
