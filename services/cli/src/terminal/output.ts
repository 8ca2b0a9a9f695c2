import { stripVTControlCharacters, styleText } from "node:util";

/** Strips control sequences, so that text from an issue or a model cannot move the cursor or retitle the window. */
export function printable(text: string): string {
  return stripVTControlCharacters(text).replace(/[^\P{Cc}\n\t]/gu, "");
}

/** Applies a terminal style, unless the stream is not a terminal or NO_COLOR is set. */
export function styled(
  style: Parameters<typeof styleText>[0],
  text: string,
  stream: NodeJS.WriteStream = process.stdout,
): string {
  return stream.isTTY && !process.env.NO_COLOR ? styleText(style, text) : text;
}

/**
 * Prints a streaming text, given all of it each time. Output cannot be taken back, so if the part already printed
 * changes, the text is printed again from the start.
 */
export class StreamingPrinter {
  #printed = "";
  #atLineStart = true;

  show(whole: string): void {
    const text = printable(whole);
    // Skip a text that is only a prefix or suffix of what is printed, as when a report drops its opening commentary.
    if (this.#printed.startsWith(text) || this.#printed.trimEnd().endsWith(text)) return;
    if (text.startsWith(this.#printed)) process.stdout.write(text.slice(this.#printed.length));
    else process.stdout.write(`\n${styled("dim", "(starting over)")}\n${text}`);
    this.#printed = text;
    this.#atLineStart = text.endsWith("\n");
  }

  /** Writes a line to standard error, first ending any partly printed line of the text. */
  note(line: string): void {
    console.error(this.#atLineStart ? line : `\n${line}`);
    this.#atLineStart = true;
  }

  end(): void {
    if (this.#printed) process.stdout.write("\n");
    this.#printed = "";
  }
}
