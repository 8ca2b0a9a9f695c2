import { stripVTControlCharacters, styleText } from "node:util";

/** Text from an issue or a model must not move the cursor or retitle the window. */
export function printable(text: string): string {
  return stripVTControlCharacters(text).replace(/[^\P{Cc}\n\t]/gu, "");
}

export function styled(
  style: Parameters<typeof styleText>[0],
  text: string,
  stream: NodeJS.WriteStream = process.stdout,
): string {
  return stream.isTTY && !process.env.NO_COLOR ? styleText(style, text) : text;
}

/** Prints a text that grows. What is printed cannot be taken back, so a text that changes is printed anew. */
export class StreamingPrinter {
  #printed = "";
  #atLineStart = true;

  show(whole: string): void {
    const text = printable(whole);
    // Nothing is new in a text that has only lost its start or its end, as a report loses the commentary before it.
    if (this.#printed.startsWith(text) || this.#printed.trimEnd().endsWith(text)) return;
    if (text.startsWith(this.#printed)) process.stdout.write(text.slice(this.#printed.length));
    else process.stdout.write(`\n${styled("dim", "(starting over)")}\n${text}`);
    this.#printed = text;
    this.#atLineStart = text.endsWith("\n");
  }

  /** A line for standard error, which does not start in the middle of the text's own line. */
  note(line: string): void {
    console.error(this.#atLineStart ? line : `\n${line}`);
    this.#atLineStart = true;
  }

  end(): void {
    if (this.#printed) process.stdout.write("\n");
    this.#printed = "";
  }
}
