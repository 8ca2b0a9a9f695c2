import { z } from "zod";

export const SUPPRESS_EMBEDS = 1 << 2;
export const EPHEMERAL = 1 << 6;

export const allDiffer = (values: string[]): boolean => new Set(values).size === values.length;

const button = z.strictObject({
  type: z.literal(2),
  style: z.int().min(1).max(4),
  label: z.string().min(1).max(80),
  custom_id: z.string().min(1).max(100),
});

const rows = z
  .array(z.strictObject({ type: z.literal(1), components: z.array(button).min(1).max(5) }))
  .max(5)
  .refine((all) => allDiffer(all.flatMap((row) => row.components.map((one) => one.custom_id))), "repeats a custom_id");

const ids = z.array(z.string().regex(/^\d+$/)).max(100).optional();

const allowedMentions = z
  .strictObject({ parse: z.array(z.enum(["users", "roles", "everyone"])).default([]), users: ids, roles: ids })
  .refine(
    ({ parse, users, roles }) =>
      !(users?.length && parse.includes("users")) && !(roles?.length && parse.includes("roles")),
    "both parses and lists one kind of mention",
  );

/** The body of an edit or of an answer to an interaction. */
export const contentSchema = z.strictObject({
  content: z.string().max(2000).optional(),
  components: rows.optional(),
  allowed_mentions: allowedMentions.optional(),
  flags: z.int().optional(),
});

export const postSchema = contentSchema.extend({
  nonce: z.string().max(25).optional(),
  enforce_nonce: z.boolean().optional(),
  attachments: z.array(z.strictObject({ id: z.string(), filename: z.string() })).optional(),
});

export type FakeDiscordContent = z.infer<typeof contentSchema>;
export type ActionRow = z.infer<typeof rows>[number];

/** Splits a message into its text and the trailing subtext (`-# `) lines, which hold the steps and the footer. */
export function partsOf(content: string): { text: string; steps: string; footer: string } {
  const lines = content.split("\n");
  const small = lines.splice(lines.findLastIndex((line) => !line.startsWith("-# ")) + 1).map((line) => line.slice(3));
  const isStep = (line: string): boolean => /^[◌✓✗] /.test(line);
  return {
    text: lines.join("\n"),
    steps: small.filter(isStep).join("\n"),
    footer: small.filter((line) => !isStep(line)).join("\n"),
  };
}

/** Returns the mentions that would notify someone. Without `allowed_mentions`, all of them do. */
export function pingsIn({ content = "", allowed_mentions: allowed }: FakeDiscordContent): string[] {
  const mentions = [...content.matchAll(/@(?:everyone|here)|<@([!&]?)(\d+)>/g)].filter(([, mark, id]) => {
    if (!allowed) return true;
    if (!id) return allowed.parse.includes("everyone");
    const kind = mark === "&" ? "roles" : "users";
    return allowed.parse.includes(kind) || allowed[kind]?.includes(id);
  });
  return mentions.map(([mention]) => mention);
}
