import { randomUUID } from "node:crypto";
import { createInterface } from "node:readline";
import type { Settings } from "@jumpseat/config";
import { AsyncEvent, DAY, toUserError } from "@jumpseat/core";
import { z } from "zod";
import { followWithCommands } from "../terminal/follow-run.ts";
import { joinService } from "../service/local-service.ts";
import { printable, styled } from "../terminal/output.ts";

const HELP = `Type a question, or any of Jumpseat's commands. The agent can list and read the files of this folder.
  /help    this text; \`help\` lists the commands
  /clear   forget the conversation so far
  /exit    leave, as Ctrl-D does. Ctrl-C stops an answer`;

/** The result of a command that switches to another conversation, such as `sessions resume`. */
const resumption = z.object({ resumed: z.string() });

/** `jumpseat chat`: an interactive conversation in the terminal, like the one in a chat thread. */
export async function chat(settings: Settings): Promise<void> {
  const service = await joinService(settings, process.cwd());
  const keyboard = openLineReader();
  let conversation: string = randomUUID();
  let turn: AbortController | undefined;
  keyboard.onInterrupt(() => (turn ? turn.abort() : keyboard.close()));
  process.on("SIGTERM", () => {
    turn?.abort();
    keyboard.close();
  });
  console.error(styled("dim", "Jumpseat. /help for help, /exit to leave.", process.stderr));

  try {
    for (let line = await keyboard.read("> "); line !== undefined; line = await keyboard.read("> ")) {
      if (/^\/(?:exit|quit)$/i.test(line)) break;
      if (line === "/help") console.log(HELP);
      if (line === "/help" || line === "") continue;
      turn = new AbortController();
      try {
        const runId = await service.submit({ text: line.replace(/^\/(?=[a-z]+(?:\s|$))/i, ""), conversation });
        const view = await followWithCommands(service, runId, { stop: turn.signal, read: keyboard.read });
        if (view?.error) console.error(printable(view.error.message));
        conversation = resumption.safeParse(view?.data).data?.resumed ?? conversation;
      } catch (error) {
        console.error(printable(toUserError(error).message));
      }
      turn = undefined;
    }
  } finally {
    keyboard.close();
    await service.close();
  }
}

interface LineReader {
  /** Returns the next line, or undefined at the end of input. Lines typed ahead or piped in are buffered. */
  read: (prompt: string, signal?: AbortSignal) => Promise<string | undefined>;
  onInterrupt: (listener: () => void) => void;
  close: () => void;
}

function openLineReader(): LineReader {
  const terminal = createInterface({ input: process.stdin, output: process.stdin.isTTY ? process.stderr : undefined });
  const lines: string[] = [];
  const changed = new AsyncEvent();
  let closed = false;
  terminal
    .on("line", (line) => {
      lines.push(line.trim());
      changed.set();
    })
    .on("close", () => {
      closed = true;
      changed.set();
    });
  return {
    async read(prompt, signal) {
      terminal.setPrompt(prompt);
      if (!closed) terminal.prompt();
      while (lines.length === 0 && !closed) await changed.wait(DAY, signal);
      return lines.shift();
    },
    onInterrupt(listener) {
      terminal.on("SIGINT", listener);
      process.on("SIGINT", listener);
    },
    close: () => terminal.close(),
  };
}
