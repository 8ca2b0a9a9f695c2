/** What an ordinary turn of a conversation needs to know about the repository's prompt files. */
import { inlineCode, readPromptCall, type TaskContext } from "@jumpseat/core";
import { openCustomizations, type CustomizationPorts } from "@jumpseat/toolkit";
import { promptNames } from "./find.ts";

const MAX_NAMES_OFFERED = 100;

export interface KnownPrompts {
  /** A paragraph for the system prompt. Empty if there is no prompt to run. */
  offer: string;
  /** Whether a message runs one of them, and so needs a turn of its own. */
  isCalledBy: (text: string) => boolean;
}

export async function knownPrompts(
  ports: CustomizationPorts & Pick<TaskContext, "tasks" | "request">,
  repo: string | undefined,
): Promise<KnownPrompts> {
  const { tasks, request } = ports;
  const names = repo ? promptNames(await openCustomizations(ports, repo), tasks) : [];
  const offered = request.startedBy ? [] : names.slice(0, MAX_NAMES_OFFERED).map((name) => inlineCode(name));
  return {
    offer:
      offered.length > 0
        ? `The repository's prompt files, in .github/prompts, are commands too: ${offered.join(", ")}. If the person ` +
          "asks for what one of them makes, run it with run_command, as its name and then its inputs. Do not run " +
          "one that they only ask about."
        : "",
    isCalledBy: (text) => names.includes(readPromptCall(text, "command", tasks)?.name ?? ""),
  };
}
