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
export class GrowingText {
  #printed = "";

  show(whole: string): void {
    const text = printable(whole);
    if (this.#printed.startsWith(text)) return;
    if (text.startsWith(this.#printed)) process.stdout.write(text.slice(this.#printed.length));
    else process.stdout.write(`\n${styled("dim", "(starting over)")}\n${text}`);
    this.#printed = text;
  }

  end(): void {
    if (this.#printed) process.stdout.write("\n");
    this.#printed = "";
  }
}
