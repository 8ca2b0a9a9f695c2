import type { Command } from "../commands/grammar.ts";
import type { Audience, Request, Submission } from "../commands/request.ts";
import type { View } from "../runs/view.ts";
import { JumpseatError } from "../util/errors.ts";

/** What the model is told when the text that it runs as a command would only be a question. */
export const NOT_A_COMMAND = new JumpseatError(
  "usage",
  "That is not one of the commands, or not in one of its forms. Answer it yourself.",
);

/** The gateway's intake, as a worker uses it. The CLI connects the two, because services do not import each other. */
export interface CommandIntake {
  /** Returns the command that `submit` would run, or throws the refusal. It starts nothing. */
  parse: (request: Request) => Command;
  /** `consoleUrl` is that of the run that submits, since a worker does not know the gateway's address. */
  submit: (request: Request, consoleUrl: string | undefined) => Promise<Submission>;
}

export interface ParsedCommand {
  command: Command;
  audience: Audience;
  readOnly: boolean;
}

/**
 * Lets a conversation's turn run commands for its requester, under the checks and limits of typed text. Unlike a child
 * run, such a run posts its own messages and outlives the turn, unless it is read-only and the turn is stopped.
 */
export interface Commands {
  /** Throws the usage error or the refusal that typing `text` would get. */
  parse: (text: string) => ParsedCommand;
  /** Starts the command and returns its run's id, or throws the refusal. The same `key` in one turn starts one run. */
  start: (text: string, key: string, extra?: Pick<Request, "only">) => Promise<string>;
  /**
   * Returns the run's view once it has ended or needs an answer, and otherwise after `limitMs` at most. It returns
   * sooner if the run stays queued, or if the turn is short of time.
   */
  wait: (runId: string, limitMs: number) => Promise<View>;
}
