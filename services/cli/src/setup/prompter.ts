import * as clack from "@clack/prompts";
import { JumpseatError, messageOf, type Diagnostic } from "@jumpseat/core";
import { printable } from "../terminal/output.ts";
import type { EnvValues } from "./credentials.ts";
import type { EnvFile, SettingName } from "./env-file.ts";

const SHOW: Record<Diagnostic["grade"], (text: string) => void> = {
  good: clack.log.success,
  warning: clack.log.warn,
  failure: clack.log.error,
};

interface SettingQuestion {
  name: SettingName;
  message: string;
  secret?: boolean;
  optional?: boolean;
  initial?: string;
  /** Converts the typed text to the value to save. Throws an error to show if the text is invalid. */
  read?: (typed: string) => string;
}

/** Asks for settings in the terminal. Each answer is saved as soon as it is checked, so quitting halfway loses none. */
export class Prompter {
  constructor(
    readonly envFile: EnvFile,
    private readonly options: { force: boolean; check: boolean },
  ) {}

  /** False if one of these settings already has a value, which is then kept. Always true with `--force`. */
  shouldAsk(...names: SettingName[]): boolean {
    const { all } = this.envFile;
    const present = this.options.force ? undefined : names.find((name) => name in all);
    if (present) clack.log.info(`Keeping ${present}.`);
    return !present;
  }

  async choose<Value extends string>(
    message: string,
    choices: Record<Value, [label: string, hint?: string]>,
  ): Promise<Value> {
    const options = Object.entries<[string, string?]>(choices).map(([value, [label, hint]]) => ({
      value,
      label,
      hint,
    }));
    return throwIfCancelled(await clack.select({ message, options })) as Value;
  }

  /** Prints instructions. The link goes on its own line, with no frame, so that it can be clicked or copied whole. */
  explain(steps: string[], url?: string): void {
    clack.log.step(steps.join("\n"));
    if (url) console.log(`\n${url}\n`);
  }

  /** Asks the questions, checks the answers as a group, and saves them. After a failed check, offers to ask again. */
  async fill(...questions: SettingQuestion[]): Promise<void> {
    for (;;) {
      const values: EnvValues = {};
      for (const question of questions) {
        const value = await this.#ask(question);
        if (value) values[question.name] = value;
      }
      const diagnostics = this.options.check ? await this.envFile.check(values) : [];
      for (const [label, { grade, text }] of diagnostics)
        SHOW[grade](printable(grade === "good" ? `${label}: ${text}` : text));
      const hasFailed = diagnostics.some(([, { grade }]) => grade === "failure");
      const next = hasFailed
        ? await this.choose("What now?", {
            again: ["Try again"],
            keep: ["Keep it all the same"],
            skip: ["Leave it out"],
          })
        : "keep";
      if (next === "keep") this.envFile.save(values);
      if (next !== "again") return;
    }
  }

  async #ask({ name, message, secret, optional, initial, read = (typed) => typed }: SettingQuestion): Promise<string> {
    const validate = (typed = ""): string | undefined => {
      if (!typed.trim()) return optional ? undefined : "This is needed. Ctrl-C leaves, and keeps your answers so far.";
      try {
        return this.envFile.validate(name, read(typed.trim()));
      } catch (error) {
        return messageOf(error);
      }
    };
    const prompt = { message: optional ? `${message} (Enter to skip)` : message, validate };
    const typed = throwIfCancelled(
      await (secret
        ? clack.password({ ...prompt, clearOnError: true })
        : clack.text({ ...prompt, initialValue: initial })),
    );
    return typed.trim() && read(typed.trim());
  }
}

function throwIfCancelled(value: string | symbol = ""): string {
  if (typeof value === "string") return value;
  throw new JumpseatError(
    "stopped",
    "Stopped. Your answers so far are in .env, and `jumpseat init` goes on from there.",
  );
}
