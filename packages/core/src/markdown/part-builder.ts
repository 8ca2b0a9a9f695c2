import { isBlank, type Container, type MarkdownLine } from "./scan-lines.ts";

interface PartRow {
  line: MarkdownLine;
  text: string;
  /** The length of the part up to the end of this row. */
  size: number;
}

/** One message being filled with lines. It renders alone as those lines did in the whole text. */
export class PartBuilder {
  readonly rows: PartRow[] = [];
  /** List items that began in an earlier part. Without its bullet, an item's indent would read as a code block. */
  private readonly continuedItems: Container[];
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

  /** Where the next row starts. */
  get size(): number {
    const last = this.rows.at(-1);
    return last ? last.size + 1 : this.reopener.length;
  }

  /** How much of the line's body fits, with room left to close its fence. */
  spaceFor(line: MarkdownLine): number {
    return this.limit - this.size - this.margin(line).length - this.closerAfter(line).length;
  }

  add(line: MarkdownLine, body = line.body): void {
    const text = this.margin(line) + body;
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

  private margin(line: MarkdownLine): string {
    return this.shownPrefixes(line).reduce((all, { text }) => all + text, "");
  }

  private shownPrefixes(line: MarkdownLine): MarkdownLine["prefixes"] {
    return line.prefixes.filter(({ container }) => !this.continuedItems.includes(container));
  }
}
