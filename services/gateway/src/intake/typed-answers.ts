/** Reads a message as the answer to a question that a command has asked, such as "Which issue?". */
import { hasCode, parseMessage, refersToContext, type Command } from "@jumpseat/core";
import { COMMANDS } from "@jumpseat/tasks";

const OPENING = /^(?:(?:oh|ah|oops|sorry|i meant?|it['’]?s|it is|use|try)[\s,.:!]+)+/i;
const CLOSING = /(?:[\s,]+(?:please|pls|thanks))?[.!]?$/i;

/** The command that asked, with the answer as its argument. Undefined if the answer is not such an argument. */
export function completeCommand({ name, options }: Omit<Command, "text">, answer: string): Command | undefined {
  try {
    const command = parseMessage(`${name} ${answer.trim().replace(OPENING, "")}`, COMMANDS);
    const isArgument = command.name === name && command.text !== "" && !refersToContext(command.text);
    return isArgument ? { ...command, options: { ...options, ...command.options } } : undefined;
  } catch (error) {
    if (hasCode(error, "usage")) return undefined;
    throw error;
  }
}

/** The one label that the answer names, in full or by its end: `web` for `acme/web`, and `#12` for `acme/web#12`. */
export function chosenLabel(labels: string[], answer: string): string | undefined {
  const bare = answer.normalize("NFKC").replace(/[`*]/g, "").trim();
  const named = bare.replace(OPENING, "").replace(CLOSING, "").replace(/^#/, "").toLowerCase();
  const matches = labels.filter((label) =>
    ["/", "#"].some((separator) => `/${label.toLowerCase()}`.endsWith(separator + named)),
  );
  return matches.length === 1 ? matches[0] : undefined;
}
