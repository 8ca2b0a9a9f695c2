import { codeBlock, inlineCode } from "@jumpseat/core";
import { z } from "zod";
import { fromSlack, linkText, mentionText, type TextOptions } from "../text.ts";

export const optionalString = z.string().optional().catch(undefined);

/** Matches a list and drops the items that do not fit, so that one odd item does not hide a whole message. */
export function listOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z
    .array(item.optional().catch(undefined))
    .catch([])
    .transform((items) => items.filter((parsed) => parsed !== undefined));
}

const leafSchema = z.object({
  type: optionalString,
  block_id: optionalString,
  url: optionalString,
  title_url: optionalString,
  image_url: optionalString,
  alt_text: optionalString,
  name: optionalString,
  fallback: optionalString,
  user_id: optionalString,
  channel_id: optionalString,
  usergroup_id: optionalString,
  range: optionalString,
  value: z.union([z.string(), z.number()]).optional().catch(undefined),
  indent: z.int().min(0).max(8).optional().catch(undefined),
  style: z
    .union([z.string(), z.object({ code: z.boolean().optional(), strike: z.boolean().optional() })])
    .optional()
    .catch(undefined),
});

/** Any Block Kit block, element or text object. */
export interface Block extends z.infer<typeof leafSchema> {
  text?: string | Block;
  title?: string | Block;
  description?: string | Block;
  accessory?: string | Block;
  elements: Block[];
  fields: Block[];
  rows: (Block | null)[][];
}

export const blockSchema: z.ZodType<Block> = z.lazy(() => {
  const child = z.union([z.string(), blockSchema]).optional().catch(undefined);
  return leafSchema.extend({
    text: child,
    title: child,
    description: child,
    accessory: child,
    elements: listOf(blockSchema),
    fields: listOf(blockSchema),
    // An empty cell is null, and must keep its column.
    rows: listOf(z.array(blockSchema.nullable().catch(null))),
  });
});

export function joinText(parts: (string | undefined)[], separator: string): string {
  return parts.filter((part) => part?.trim()).join(separator);
}

export function blockQuote(text: string): string {
  return text.replace(/^/gm, "> ");
}

/** Converts blocks to Markdown. */
export function blocksText(blocks: Block[], options: TextOptions): string {
  return joinText(
    blocks.map((block) => textOf(block, options).trimEnd()),
    "\n\n",
  );
}

function textOf(block: Block | string | null | undefined, options: TextOptions): string {
  if (!block || typeof block === "string") return block ?? "";
  const read = (child: Block | string | null | undefined): string => textOf(child, options);
  const text = read(block.text);
  const parts = block.elements.map(read);
  switch (block.type) {
    case "mrkdwn":
      return fromSlack(text, options);
    case "text":
      return styled(text, block);
    case "link":
      return linkText(text, block.url);
    case "button":
      return block.url ? linkText(text, block.url) : `[button: ${text}]`;
    case "image":
      return linkText(`image: ${read(block.title) || (block.alt_text ?? "")}`, block.image_url);
    case "emoji":
      return `:${block.name ?? ""}:`;
    case "user":
      return mentionText(`@${block.user_id ?? ""}`, undefined, options.nameOf);
    case "channel":
      return mentionText(`#${block.channel_id ?? ""}`, undefined, options.nameOf);
    case "usergroup":
      return mentionText(`!subteam^${block.usergroup_id ?? ""}`, undefined, options.nameOf);
    case "broadcast":
      return `@${block.range ?? ""}`;
    case "raw_number":
      return text || String(block.value ?? "");
    case "header":
      return `**${text}**`;
    case "context":
    case "actions":
      return joinText(parts, " ");
    case "rich_text":
      return parts.map((part) => part.replace(/\n$/, "")).join("\n");
    case "rich_text_section":
      return parts.join("");
    case "rich_text_quote":
      return blockQuote(parts.join(""));
    case "rich_text_preformatted":
      return codeBlock(parts.join(""));
    case "rich_text_list":
      return listText(parts, block);
    default: {
      const title = linkText(read(block.title), block.title_url);
      const table = tableText(block.rows.map((cells) => cells.map(read)));
      const rest = [block.description, ...block.fields, block.accessory].map(read);
      return joinText([title, text, ...parts, table, ...rest], "\n") || (block.fallback ?? block.url ?? "");
    }
  }
}

/** Keeps only the styles that change what text means. */
function styled(text: string, { style }: Block): string {
  if (typeof style !== "object") return text;
  if (style.code) return inlineCode(text);
  return style.strike ? `~~${text}~~` : text;
}

function listText(items: string[], { style, indent = 0 }: Block): string {
  const marker = (index: number): string => (style === "ordered" ? `${index + 1}.` : "-");
  return items.map((item, index) => `${"  ".repeat(indent)}${marker(index)} ${item}`).join("\n");
}

function tableText([head, ...body]: string[][]): string {
  if (!head) return "";
  const cell = (text: string): string => text.replaceAll("|", "\\|").replaceAll("\n", " ");
  return [head, head.map(() => "---"), ...body].map((cells) => `| ${cells.map(cell).join(" | ")} |`).join("\n");
}
