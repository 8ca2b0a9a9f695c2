import { z } from "zod";
import { allDiffer } from "./content.ts";

const OPTION = { subcommand: 1, string: 3, boolean: 5, attachment: 11 } as const;
const MAX_CHARACTERS = 8000;

const label = { name: z.string().regex(/^[-_a-z0-9]{1,32}$/), description: z.string().min(1).max(100) };

const listOf = <T extends { name: string }>(item: z.ZodType<T>) =>
  z
    .array(item)
    .max(25)
    .refine((all) => allDiffer(all.map(({ name }) => name)), "repeats a name");

/** Discord omits false flags and empty lists when it returns a registered command. */
const flag = z
  .boolean()
  .transform((value) => value || undefined)
  .optional();

const option = z
  .strictObject({
    ...label,
    type: z.literal([OPTION.string, OPTION.boolean, OPTION.attachment]),
    required: flag,
    autocomplete: flag,
  })
  .refine(({ type, autocomplete }) => !autocomplete || type === OPTION.string, "cannot be completed");

const subcommand = z.strictObject({
  ...label,
  type: z.literal(OPTION.subcommand),
  options: listOf(option)
    .refine(
      (all) => all.every(({ required }, at) => !required || all[at - 1]?.required || at === 0),
      "required go first",
    )
    .transform((all) => (all.length > 0 ? all : undefined))
    .optional(),
});

interface Labelled {
  name: string;
  description: string;
  options?: Labelled[];
}

const sizeOf = ({ name, description, options = [] }: Labelled): number =>
  options.reduce((sum, inner) => sum + sizeOf(inner), name.length + description.length);

const availability = {
  contexts: z.array(z.literal([0, 1, 2])).optional(),
  integration_types: z.array(z.literal([0, 1])).optional(),
};

/** A command in a message's Apps menu. Its name may have capitals and spaces, and it has no description or options. */
const messageCommand = z.strictObject({
  ...availability,
  type: z.literal(3),
  name: z.string().min(1).max(32),
  description: z.literal("").default(""),
  options: z.undefined().optional(),
});

const slashCommand = z
  .strictObject({
    ...label,
    type: z.literal(1).default(1),
    ...availability,
    options: listOf(subcommand),
  })
  .refine((command) => sizeOf(command) <= MAX_CHARACTERS, `exceeds ${MAX_CHARACTERS} characters`);

export const commandSchema = z.union([slashCommand, messageCommand]);

export type DiscordCommand = z.infer<typeof commandSchema>;

interface FilledOption {
  name: string;
  type: number;
  value: string | boolean;
  focused?: boolean;
}

/**
 * Converts command text to the interaction data that Discord's client would send for `/copilot`. Trailing `--options`
 * go to their own fields, and the remaining text to the first field. Throws for input that the client would not allow.
 * `focus` names the field being autocompleted, or is empty for the first.
 */
export function fillIn(commands: DiscordCommand[], typed: string, focus?: string, attaches = false): object {
  const [, name, after = ""] = /^(\S*)(.*)$/s.exec(typed.replace(/\n/g, " ")) ?? [];
  const chosen = commands.find((command) => command.name === "copilot")?.options?.find((one) => one.name === name);
  if (!chosen) throw new Error(`/copilot ${name} is not registered.`);
  const fields = chosen.options ?? [];
  const options: FilledOption[] = [];
  const fill = (field: (typeof fields)[number] | undefined, what: string, value: FilledOption["value"]): void => {
    if (!field) throw new Error(`/copilot ${chosen.name} has no field for ${what}.`);
    if (typeof value === "string" && value.length > 6000) throw new Error("A field holds 6,000 characters.");
    options.unshift({ name: field.name, type: field.type, value });
  };

  let rest = after;
  for (let found; (found = / --([a-z]+)(?: (?!--)(\S+))?$/.exec(rest)); rest = rest.slice(0, found.index)) {
    const [whole, key, value] = found;
    const field = fields.find((one) => one.name === key && (one.type === OPTION.string || !value));
    fill(field, whole.trim(), field?.type === OPTION.boolean || (value ?? ""));
  }
  const first = fields[0]?.type === OPTION.string ? fields[0] : undefined;
  if (rest.trim() || focus === "") fill(first, "text", rest.trimStart());
  if (attaches)
    fill(
      fields.find(({ type }) => type === OPTION.attachment),
      "a file",
      "1",
    );

  if (focus === undefined) {
    const missing = fields.find((field) => field.required && !options.some((one) => one.name === field.name));
    if (missing) throw new Error(`/copilot ${chosen.name} requires ${missing.name}.`);
  } else {
    const field = focus ? fields.find((one) => one.name === focus) : first;
    const focused = options.find((one) => one.name === field?.name);
    if (!field?.autocomplete || !focused) throw new Error(`That field of /copilot ${chosen.name} has no autocomplete.`);
    focused.focused = true;
  }
  return { name: "copilot", type: 1, options: [{ name: chosen.name, type: OPTION.subcommand, options }] };
}
