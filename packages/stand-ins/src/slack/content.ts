import { z } from "zod";
import { fromJson, parseOrRefuse, Refusal } from "./refusal.ts";

const MAX_BLOCKS = 50;
const MAX_MARKDOWN = 12_000;

const textObject = (max: number) =>
  z.looseObject({ type: z.enum(["mrkdwn", "plain_text"]), text: z.string().min(1).max(max) });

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
  z.looseObject({ type: z.literal("actions"), elements: z.array(z.looseObject({})).min(1).max(25) }),
  z.looseObject({ type: z.literal("divider") }),
]);

export type Block = z.infer<typeof blockSchema>;

/** What a message says, as the API holds it. */
export interface Content {
  text: string;
  blocks: Block[];
}

export const contentArguments = z.object({
  text: z.string().optional(),
  markdown_text: z.string().optional(),
  blocks: z.unknown().optional(),
});

export function parseContent(args: z.infer<typeof contentArguments>): Content {
  const { text = "", markdown_text: markdown } = args;
  if (markdown) {
    if (text || args.blocks !== undefined) throw new Refusal("markdown_text_conflict");
    if (markdown.length > MAX_MARKDOWN) throw new Refusal("msg_too_long");
    return { text, blocks: [{ type: "markdown", text: markdown }] };
  }
  const list = parseOrRefuse(
    z.array(z.unknown()),
    fromJson(args.blocks ?? [], "invalid_blocks_format"),
    "invalid_blocks_format",
  );
  const blocks = parseOrRefuse(z.array(blockSchema).max(MAX_BLOCKS), list, "invalid_blocks");
  if (!text && blocks.length === 0) throw new Refusal("no_text");
  const length = blocks.reduce((sum, block) => sum + (block.type === "markdown" ? block.text.length : 0), 0);
  if (length > MAX_MARKDOWN) throw new Refusal("msg_blocks_too_long");
  return { text, blocks };
}

function textsOf(block: Block): { type: string; text: string }[] {
  switch (block.type) {
    case "markdown":
      return [block];
    case "section":
      return [...(block.text ? [block.text] : []), ...(block.fields ?? [])];
    case "context":
      return block.elements;
    default:
      return [];
  }
}

/** What a reader sees. */
export function render({ text, blocks }: Content): { text: string; footer: string } {
  const body = blocks.filter(({ type }) => type !== "context").flatMap(textsOf);
  const footer = blocks.filter(({ type }) => type === "context").flatMap(textsOf);
  return {
    text: body.length > 0 ? body.map((part) => part.text).join("\n\n") : text,
    footer: footer.map((part) => part.text).join(" "),
  };
}

/** Mentions inside code count too, so that nothing relies on how Slack reads a half-written fence. */
export function pingsIn({ text, blocks }: Content): string[] {
  const formatted = blocks.flatMap(textsOf).filter(({ type }) => type !== "plain_text");
  const texts = [text, ...formatted.map((part) => part.text)];
  return [...new Set(texts.flatMap((part) => part.match(/<[!@][^<>]+>/g) ?? []))];
}
