import { isBlank, type Container, type MarkdownLine } from "./scan-lines.ts";

interface PartRow {
  line: MarkdownLine;
  text: string;
  /** The length of the part up to the end of this row. */
  size: number;
}

/**
 * Collects the lines of one part of a split text. It reopens and closes code fences as needed, so that the part renders
 * by itself as its lines did in the whole text.
 */
export class PartBuilder {
  readonly rows: PartRow[] = [];
  /** List items that began in an earlier part. Their indent is dropped: without the bullet it would render as code. */
  private readonly continuedItems: Container[];
  /** The opening fence to repeat when the part starts inside a code block, or else empty. */
  private readonly reopener: string;

  constructor(
    first: MarkdownLine,
    private readonly limit: number,
  ) {
    const { prefixes, role, fence } = first;
    this.continuedItems = prefixes.flatMap(({ container, opens }) =>
      container.kind === "item" && !opens ? [container] : [],
    );
    this.reopener = role === "code" && fence ? `${this.fenceLine(first)}${fence.language}\n` : "";
  }

  /** The offset at which the next row would start. */
  get size(): number {
    const last = this.rows.at(-1);
    return last ? last.size + 1 : this.reopener.length;
  }

  /** How many characters of the line's body fit, leaving space to close its code fence. */
  spaceFor(line: MarkdownLine): number {
    return this.limit - this.size - this.prefixText(line).length - this.closerAfter(line).length;
  }

  add(line: MarkdownLine, body = line.body): void {
    const text = this.prefixText(line) + body;
    this.rows.push({ line, text, size: this.size + text.length });
  }

  toString(): string {
    const last = this.rows.at(-1);
    if (!last || this.rows.every(({ line, text }) => (line.role === "closer" && this.reopener) || isBlank(text)))
      return "";
    return (this.reopener + this.rows.map(({ text }) => text).join("\n") + this.closerAfter(last.line)).trimEnd();
  }

  private closerAfter(line: MarkdownLine): string {
    return line.role === "opener" || line.role === "code" ? `\n${this.fenceLine(line)}` : "";
  }

  private fenceLine(line: MarkdownLine): string {
    const indents = this.shownPrefixes(line).map(({ container }) => container.indent);
    return [...indents, line.fence?.indent, line.fence?.marker].join("");
  }

  private prefixText(line: MarkdownLine): string {
    return this.shownPrefixes(line).reduce((all, { text }) => all + text, "");
  }

  private shownPrefixes(line: MarkdownLine): MarkdownLine["prefixes"] {
    return line.prefixes.filter(({ container }) => !this.continuedItems.includes(container));
  }
}
