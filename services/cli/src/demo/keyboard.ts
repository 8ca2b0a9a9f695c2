import { createInterface, type Interface } from "node:readline";
import { Writable } from "node:stream";
import { AsyncEvent } from "@jumpseat/core";

/**
 * Reads lines from the terminal. Keys pressed while an answer is streaming are buffered but not echoed, because the
 * echo would corrupt the redrawing of the answer.
 */
export class Keyboard {
  readonly #lines: string[] = [];
  readonly #changed = new AsyncEvent();
  readonly #readline: Interface;
  #echo = false;
  #closed = false;

  constructor(
    private readonly prompt: string,
    onInterrupt: () => void,
  ) {
    const output = new Writable({
      write: (chunk: Buffer, _encoding, done) => {
        if (this.#echo) process.stdout.write(chunk);
        done();
      },
    });
    Object.defineProperty(output, "columns", { get: () => process.stdout.columns });
    this.#readline = createInterface({ input: process.stdin, output, prompt, terminal: true })
      .on("SIGINT", onInterrupt)
      .on("error", onInterrupt)
      .on("line", (line) => {
        this.#echo = false;
        this.#lines.push(line);
        this.#changed.set();
      })
      .on("close", () => {
        this.#closed = true;
        this.#changed.set();
      });
  }

  /** Returns the next line, or undefined after Ctrl-D. */
  async read(signal: AbortSignal): Promise<string | undefined> {
    const [typedAhead] = this.#lines;
    if (typedAhead !== undefined) {
      console.log(this.prompt + typedAhead);
    } else if (!this.#closed) {
      this.#echo = true;
      this.#readline.prompt(true);
    }
    while (this.#lines.length === 0 && !this.#closed) await this.#changed.wait(60_000, signal);
    return this.#lines.shift();
  }

  close(): void {
    if (this.#echo) console.log();
    this.#readline.close();
  }
}
