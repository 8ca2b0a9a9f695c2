import { clip, parseRepo, type RequestService, type PlacedRequest, type Task } from "@jumpseat/core";
import { fieldsOf } from "../setup/commands.ts";
import type { CommandInteraction } from "./requests.ts";

const MAX_CHOICES = 25;
const MAX_LENGTH = 100;

/** Returns the autocomplete choices for the slash command field that the user is typing in. */
export async function choicesFor(
  { data }: CommandInteraction,
  { requester, place }: PlacedRequest,
  tasks: readonly Task[],
  requestService: RequestService,
): Promise<{ name: string; value: string }[]> {
  const [{ name, options }] = data.options;
  const task = tasks.find((candidate) => candidate.name === name);
  const focused = options.find((option) => option.focused);
  const kind = task && fieldsOf(task).find((field) => field.name === focused?.name)?.completes;
  if (!focused || !kind) return [];

  const typed = String(focused.value);
  // Past its first word the field holds a question or a prompt's inputs, which a choice would overwrite.
  if (kind === "prompt" && /\S\s/.test(typed)) return [];
  // A choice replaces the whole field, so each one starts with the issue references already typed in full.
  const kept = kind === "ref" ? (/^(?:[^\s#]*#\d+[,\s]+)*/.exec(typed)?.[0] ?? "") : "";
  const repo = parseRepo(String(options.find((option) => option.name === "repo" && !option.focused)?.value ?? ""));
  const suggestions = await requestService.suggest({ kind, text: typed.slice(kept.length), repo, requester, place });
  return suggestions
    .map(({ label, value }) => ({ name: clip(kept + label, MAX_LENGTH), value: kept + value }))
    .filter(({ value }) => value.length <= MAX_LENGTH)
    .slice(0, MAX_CHOICES);
}
