import { z } from "zod";
import { fromJson, parseOrThrow, FakeSlackError } from "./api-error.ts";

const MAX_BLOCKS = 50;
export const MAX_MARKDOWN = 12_000;

const textObject = (max: number) =>
  z.looseObject({ type: z.enum(["mrkdwn", "plain_text"]), text: z.string().min(1).max(max) });

const buttonSchema = z.looseObject({
  type: z.literal("button"),
  text: z.looseObject({ type: z.literal("plain_text"), text: z.string().min(1).max(75) }),
  action_id: z.string().max(255).optional(),
  value: z.string().max(2000).optional(),
  style: z.enum(["primary", "danger"]).optional(),
});

const distinct = (ids: unknown[]) => ids.every((id, index) => id === undefined || ids.indexOf(id) === index);

export const taskSchema = z.object({
  title: z.string().min(1).max(256),
  status: z.enum(["pending", "in_progress", "complete", "error"]),
});

const richTextSectionSchema = z.object({
  type: z.literal("rich_text_section"),
  elements: z.array(z.object({ type: z.literal("text"), text: z.string().min(1) })),
});

const blockSchema = z.discriminatedUnion("type", [
  z.looseObject({ type: z.literal("markdown"), text: z.string().min(1) }),
  z
    .looseObject({
      type: z.literal("section"),
      text: textObject(3000).optional(),
      fields: z.array(textObject(2000)).min(1).max(10).optional(),
    })
    .refine(({ text, fields }) => text ?? fields, "must have text or fields"),
  z.looseObject({ type: z.literal("context"), elements: z.array(textObject(3000)).min(1).max(10) }),
  z.looseObject({
    type: z.literal("actions"),
    elements: z
      .array(buttonSchema)
      .min(1)
      .max(25)
      .refine((buttons) => distinct(buttons.map((button) => button.action_id)), "action_id must be unique"),
  }),
  taskSchema.extend({ type: z.literal("task_card"), task_id: z.string() }).loose(),
  z.looseObject({ type: z.literal("divider") }),
  z.looseObject({ type: z.literal("rich_text"), elements: z.array(richTextSectionSchema) }),
]);

export type ParsedBlock = z.infer<typeof blockSchema>;

export const blocksSchema = z
  .array(blockSchema)
  .max(MAX_BLOCKS)
  .refine((blocks) => distinct(blocks.map((block) => block.block_id)), "block_id must be unique");

/** A message's content, in the API's format. */
export interface FakeSlackContent {
  text: string;
  blocks: ParsedBlock[];
}

export const contentArguments = z.object({
  text: z.string().optional(),
  markdown_text: z.string().optional(),
  blocks: z.unknown().optional(),
});

export function parseContent(args: z.infer<typeof contentArguments>): FakeSlackContent {
  const { text = "", markdown_text: markdown } = args;
  if (markdown) {
    if (text || args.blocks !== undefined) throw new FakeSlackError("markdown_text_conflict");
    if (markdown.length > MAX_MARKDOWN) throw new FakeSlackError("msg_too_long");
    return { text, blocks: [{ type: "markdown", text: markdown }] };
  }
  const list = parseOrThrow(
    z.array(z.unknown()),
    fromJson(args.blocks ?? [], "invalid_blocks_format"),
    "invalid_blocks_format",
  );
  const blocks = parseOrThrow(blocksSchema, list, "invalid_blocks");
  if (!text && blocks.length === 0) throw new FakeSlackError("no_text");
  const length = blocks.reduce((sum, block) => sum + (block.type === "markdown" ? block.text.length : 0), 0);
  if (length > MAX_MARKDOWN) throw new FakeSlackError("msg_blocks_too_long");
  return { text, blocks };
}

function textsOf(block: ParsedBlock): { type: string; text: string }[] {
  switch (block.type) {
    case "markdown":
      return [block];
    case "section":
      return [...(block.text ? [block.text] : []), ...(block.fields ?? [])];
    case "rich_text":
      return block.elements.flatMap(({ elements }) => elements.map(({ text }) => ({ type: "plain_text", text })));
    case "context":
      return block.elements;
    default:
      return [];
  }
}

export function buttonsIn(blocks: ParsedBlock[]): z.infer<typeof buttonSchema>[] {
  return blocks.flatMap((block) =>
    block.type === "actions" ? block.elements.map((button) => ({ ...button, block_id: block.block_id })) : [],
  );
}

/** Outside a stream, steps and the footer are both context blocks, so steps are identified by Jumpseat's `block_id`. */
const isSteps = (block: ParsedBlock) => block.block_id === "steps";

function stepsOf(block: ParsedBlock): string[] {
  if (block.type === "task_card") return [block.title];
  return isSteps(block) ? textsOf(block).map((part) => part.text) : [];
}

/** Extracts the text that a user would see. */
export function render({ text, blocks }: FakeSlackContent): {
  text: string;
  footer: string;
  steps: string;
  buttons: string[];
} {
  const body = blocks.filter(({ type }) => type !== "context").flatMap(textsOf);
  const footer = blocks.filter((block) => block.type === "context" && !isSteps(block)).flatMap(textsOf);
  return {
    text: blocks.length > 0 ? body.map((part) => part.text).join("\n\n") : text,
    footer: footer.map((part) => part.text).join(" "),
    steps: blocks.flatMap(stepsOf).join("\n"),
    buttons: buttonsIn(blocks).map((button) => button.text.text),
  };
}

/** The body of a message as Markdown, whether it was sent as that or as mrkdwn. */
export function markdownOf({ text, blocks }: FakeSlackContent): string {
  const body = blocks.filter(({ type }) => type !== "context").flatMap(textsOf);
  if (blocks.length === 0) return text;
  return body.map((part) => (part.type === "mrkdwn" ? fromMrkdwn(part.text) : part.text)).join("\n\n");
}

function fromMrkdwn(text: string): string {
  return text
    .replace(/(```[^]*?```|`[^`\n]+`)|\*([^*\n]+)\*/g, (_, code?: string, bold?: string) => code ?? `**${bold ?? ""}**`)
    .replace(/<(http[^<>|]+)(?:\|([^<>]+))?>/g, (_, url: string, label?: string) =>
      label ? `[${label}](${url})` : url,
    )
    .replace(/^( *)• /gm, "$1- ")
    .replaceAll("&lt;", "<")
    .replaceAll("&gt;", ">")
    .replaceAll("&amp;", "&");
}

/**
 * Returns the mentions that could notify someone. Those inside code count too, so that the product cannot come to rely
 * on how Slack parses an unclosed code fence.
 */
export function pingsIn({ text, blocks }: FakeSlackContent): string[] {
  const formatted = blocks.flatMap(textsOf).filter(({ type }) => type !== "plain_text");
  const texts = [text, ...formatted.map((part) => part.text)];
  return [...new Set(texts.flatMap((part) => part.match(/<[!@][^<>]+>/g) ?? []))];
}
