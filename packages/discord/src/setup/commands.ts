import { isDeepStrictEqual } from "node:util";
import { clip, OPTIONS, type Task, type CompletionQuery } from "@jumpseat/core";
import { ApplicationCommandOptionType as OptionType, Routes } from "discord-api-types/v10";
import { ApplicationCommandType, ApplicationIntegrationType, InteractionContextType } from "discord-api-types/v10";
import { z } from "zod";
import type { DiscordApi } from "../client.ts";

export const COMMAND = "copilot";
/** The entry in a message's Apps menu. */
export const MESSAGE_COMMAND = "Ask Jumpseat";
/** Discord's limit for one command. */
export const MAX_SUBCOMMANDS = 25;

/**
 * A field of a subcommand. A field named after a command option stands for `--name`. The first field holds the
 * command's arguments, if it takes any.
 */
interface SubcommandField {
  name: string;
  description: string;
  type: OptionType;
  required?: boolean;
  /** The kind of value that autocomplete suggests for this field. */
  completes?: CompletionQuery["kind"];
}

/** Lists the fields of a task's subcommand: its arguments, its options and, if it takes one, a file. */
export function fieldsOf(task: Task): SubcommandField[] {
  const options = (task.options ?? []).map((name): SubcommandField => {
    const { value, summary } = OPTIONS[name];
    const completes = name === "repo" ? name : name.endsWith("model") ? "model" : undefined;
    return { name, description: summary, type: value ? OptionType.String : OptionType.Boolean, completes };
  });
  const file = task.attachment ? [{ name: "file", description: task.attachment, type: OptionType.Attachment }] : [];
  return [...argumentFields(task), ...options, ...file];
}

/**
 * Returns the field for a task's arguments, or no field if it takes none. Each of `forms` is a usage line that starts
 * with its argument syntax, such as `<ref>` or `[owner/repo]`. The first one sets the name and the autocompletion.
 */
function argumentFields({ name, forms }: Task): SubcommandField[] {
  const syntaxes = forms.map(([args]) => args).filter(Boolean);
  const [first] = syntaxes;
  if (!first) return [];
  const field = {
    type: OptionType.String,
    description: syntaxes.join("  or  "),
    // Required unless some form has no arguments, or starts with an optional `[argument]`.
    required: forms.every(([args]) => /^[^[]/.test(args)),
  };
  if (/^[<[]ref\b/.test(first)) return [{ ...field, name: "ref", completes: "ref" }];
  if (/^[<[]owner\/repo\b/.test(first)) return [{ ...field, name: "target", completes: "repo" }];
  if (name === "model") return [{ ...field, name: "name", completes: "model" }];
  // No subcommand is left for a repository's prompt files, so they are typed in `ask`.
  if (name === "ask")
    return [
      { ...field, name: "text", description: "A question, or a prompt file's name and inputs", completes: "prompt" },
    ];
  return [{ ...field, name: "text", completes: name === "help" ? "command" : undefined }];
}

const AVAILABILITY = {
  contexts: [InteractionContextType.Guild, InteractionContextType.BotDM],
  // Allow server installs only. With a user install, a command could be run where the bot cannot post.
  integration_types: [ApplicationIntegrationType.GuildInstall],
};

/** Builds the definitions of `/copilot` and of the message command. */
export function commandDefinitions(tasks: readonly Task[]): object[] {
  return [slashCommand(tasks), { name: MESSAGE_COMMAND, type: ApplicationCommandType.Message, ...AVAILABILITY }];
}

/** Builds the definition of `/copilot`, with one subcommand for each task. */
function slashCommand(tasks: readonly Task[]): object {
  return {
    name: COMMAND,
    description: "Ask GitHub Copilot",
    ...AVAILABILITY,
    options: tasks.slice(0, MAX_SUBCOMMANDS).map((task) => ({
      type: OptionType.Subcommand,
      name: task.name,
      description: clip(task.forms[0]?.[1].replaceAll("`", "") ?? task.name, 100),
      options: fieldsOf(task).map(({ completes, description, ...field }) => ({
        ...field,
        description: clip(description, 100),
        ...(completes && { autocomplete: true }),
      })),
    })),
  };
}

/**
 * These schemas normalize a command definition for comparison, because Discord adds fields of its own and omits values
 * that are false or empty.
 */
const label = { name: z.string(), description: z.string().default("") };
const flag = z.boolean().default(false);
const field = z.object({ ...label, type: z.number(), required: flag, autocomplete: flag });
const comparableCommandSchema = z.object({
  ...label,
  contexts: z.array(z.number()).nullish(),
  integration_types: z.array(z.number()).nullish(),
  options: z.array(z.object({ ...label, options: z.array(field).default([]) })).default([]),
});

/** Registers each command whose definition has changed, and returns whether any had. Others are left untouched. */
export async function registerCommands(api: DiscordApi, application: string, tasks: readonly Task[]): Promise<boolean> {
  const route = Routes.applicationCommands(application);
  const known = comparableCommandSchema.array().parse(await api.get(route));
  const changed = commandDefinitions(tasks).filter(
    (body) => !known.some((command) => isDeepStrictEqual(command, comparableCommandSchema.parse(body))),
  );
  for (const body of changed) await api.post(route, { body });
  return changed.length > 0;
}
