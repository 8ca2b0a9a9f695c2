// A line scanner that finds fenced code, for `splitMarkdown` and `mapProse`. Both run on untrusted text and must leave
// it otherwise unchanged, so they need source offsets and linear time.
//
// `marked`'s lexer (18.4) cannot replace it. Its tokens have no offsets, and their `raw` text is not the source: line
// ends and tabs are normalized, and quote and list prefixes are stripped. It also recurses once for each level of
// nesting, so a 2,000-character message of repeated "- " overflows the stack. The tests use it as a reference parser.

/** A block quote or a list item. `indent` is the prefix of its continuation lines. */
export interface Container {
  kind: "quote" | "item";
  indent: string;
}

/**
 * The part of a line's start that belongs to one container, such as "> " or "- ". `opens` is true on its first line.
 */
interface LinePrefix {
  container: Container;
  text: string;
  opens: boolean;
}

interface Fence {
  indent: string;
  marker: string;
  language: string;
}

export interface MarkdownLine {
  /** The offset of the line in the text. */
  start: number;
  prefixes: LinePrefix[];
  /** The line without its prefixes. */
  body: string;
  /** `opener` and `closer` are the fence lines of a code block, and `code` is a line between them. */
  role: "prose" | "opener" | "code" | "closer";
  fence?: Fence;
}

/** Limits the work per line. Quote and list markers nested deeper than this are treated as plain text. */
const MAX_DEPTH = 16;
const QUOTE = /^ {0,3}> ?/;
const ITEM = /^ {0,3}(?:[-+*]|\d{1,9}[.)])(?: {1,4}(?! )|[ \t]|$)/;
const RULE = /^ {0,3}([-*_])(?: *\1){2,80} *$/;
const HEADING = /^ {0,3}#{1,6}(?: |$)/;
const FENCE = /^( {0,3})(`{3,}|~{3,})(.*)/s;

/**
 * Splits text into lines and marks the fenced code, by CommonMark's rules. HTML blocks are ignored, since no chat
 * platform renders them. If the text, a quote or a list item ends inside a code block, a synthetic closer is added.
 */
export function scanLines(text: string): MarkdownLine[] {
  const lines: MarkdownLine[] = [];
  let containers: Container[] = [];
  let fence: Fence | undefined;
  let inParagraph = false;
  const closeFence = (start: number): void => {
    if (!fence) return;
    lines.push({
      start,
      prefixes: containers.map(continuationPrefix),
      body: fence.indent + fence.marker,
      role: "closer",
      fence,
    });
    fence = undefined;
  };

  for (const { 1: raw = "", index: start } of text.matchAll(/(?!$)([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    const kept = continueContainers(raw, containers);
    if (kept.prefixes.length < containers.length) closeFence(start);
    if (fence) {
      const role = closes(kept.body, fence) ? "closer" : "code";
      lines.push({ start, ...kept, role, fence });
      if (role === "closer") fence = undefined;
      continue;
    }
    const { prefixes, body } = openContainers(kept);
    fence = fenceOpenedBy(body);
    lines.push({ start, prefixes, body, role: fence ? "opener" : "prose", fence });

    const isText = !fence && !isBlank(body) && !HEADING.test(body) && !RULE.test(body);
    // CommonMark's lazy continuation: a paragraph stays in its containers even if a line omits their prefixes.
    const continuesParagraph: boolean = inParagraph && isText && prefixes.length === kept.prefixes.length;
    if (!continuesParagraph) containers = prefixes.map(({ container }) => container);
    inParagraph = continuesParagraph || (isText && !/^(?: {4}|\t)/.test(body));
  }
  closeFence(text.length);
  return lines;
}

export function continuationPrefix(container: Container): LinePrefix {
  return { container, text: container.indent, opens: false };
}

export function isBlank(text: string): boolean {
  return !/\S/.test(text);
}

type PrefixedText = Pick<MarkdownLine, "prefixes" | "body">;

/**
 * Strips the prefixes of the containers that are already open, and stops at the first that the line does not continue.
 */
function continueContainers(raw: string, containers: Container[]): PrefixedText {
  const prefixes: LinePrefix[] = [];
  let body = raw;
  for (const container of containers) {
    const text = container.kind === "quote" ? QUOTE.exec(body)?.[0] : itemIndent(body, container.indent.length);
    if (text === undefined) break;
    prefixes.push({ container, text, opens: false });
    body = body.slice(text.length);
  }
  return { prefixes, body };
}

function itemIndent(body: string, width: number): string | undefined {
  let end = 0;
  for (let column = 0; column < width && end < body.length; end++) {
    if (body[end] === " ") column += 1;
    else if (body[end] === "\t") column += 4 - (column % 4);
    else return undefined;
  }
  return body.slice(0, end);
}

/** Strips the markers of any quotes and list items that start on this line. */
function openContainers(kept: PrefixedText): PrefixedText {
  const prefixes = [...kept.prefixes];
  let { body } = kept;
  while (prefixes.length < MAX_DEPTH && !RULE.test(body)) {
    const quote = QUOTE.exec(body)?.[0];
    const text = quote ?? ITEM.exec(body)?.[0];
    if (text === undefined) break;
    const width = Math.max(text.length, text.trimEnd().length + 1);
    const container: Container = quote ? { kind: "quote", indent: "> " } : { kind: "item", indent: " ".repeat(width) };
    prefixes.push({ container, text, opens: true });
    body = body.slice(text.length);
  }
  return { prefixes, body };
}

function fenceOpenedBy(body: string): Fence | undefined {
  const [, indent = "", marker, info = ""] = FENCE.exec(body) ?? [];
  if (!marker || (marker.startsWith("`") && info.includes("`"))) return undefined;
  return { indent, marker, language: /^\s*(\w[\w+#.-]{0,31})(?![\w+#.-])/.exec(info)?.[1] ?? "" };
}

function closes(body: string, fence: Fence): boolean {
  const [, , marker = "", rest = ""] = FENCE.exec(body) ?? [];
  return marker.startsWith(fence.marker) && /^[ \t]*$/.test(rest);
}
