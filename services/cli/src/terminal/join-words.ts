import { isPromptName } from "@jumpseat/core";
import { COMMANDS } from "@jumpseat/tasks";

/** Joins a shell's words into a command. A prompt's values get back the quotes that the shell took, which separate them. */
export function joinWords(words: string[]): string {
  if (!isPromptName(words[0]?.replace(/^\//, "") ?? "", COMMANDS)) return words.join(" ");
  return words
    .map((word) => (/^[^"]*\s[^"]*$/.test(word) ? word.replace(/^([\w.-]+=)?([^]*)$/, '$1"$2"') : word))
    .join(" ");
}
