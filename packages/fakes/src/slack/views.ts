import { z } from "zod";
import { blocksSchema, pingsIn, render } from "./content.ts";
import { handler } from "./method.ts";
import { FakeSlackError, fromJson, parseOrThrow } from "./api-error.ts";

const homeSchema = z.object({
  type: z.literal("home"),
  blocks: blocksSchema.refine(
    (blocks) => blocks.every(({ type }) => type !== "markdown"),
    "markdown is for messages only",
  ),
});

export const publish = handler(z.object({ user_id: z.string(), view: z.unknown() }), (args, { workspace }) => {
  const { blocks } = parseOrThrow(homeSchema, fromJson(args.view, "invalid_arguments"), "invalid_arguments");
  workspace.homes.set(args.user_id, render({ text: "", blocks }).text);
  workspace.pings.push(...pingsIn({ text: "", blocks }));
  return {};
});

const plainText = (max: number) => z.object({ type: z.literal("plain_text"), text: z.string().min(1).max(max) });

const inputSchema = z.object({
  type: z.literal("input"),
  block_id: z.string().max(255),
  label: plainText(2000),
  hint: plainText(2000).optional(),
  element: z.object({
    type: z.literal("plain_text_input"),
    action_id: z.string().max(255),
    placeholder: plainText(150).optional(),
  }),
});

const modalSchema = z
  .object({
    type: z.literal("modal"),
    title: plainText(24),
    submit: plainText(24).optional(),
    callback_id: z.string().max(255).optional(),
    private_metadata: z.string().max(3000).default(""),
    blocks: z.array(z.union([inputSchema, blocksSchema.element])).max(100),
  })
  .refine(({ submit, blocks }) => submit ?? blocks.every(({ type }) => type !== "input"), "an input needs submit");

export const open = handler(z.object({ trigger_id: z.string(), view: z.unknown() }), (args, { workspace }) => {
  const modal = parseOrThrow(modalSchema, fromJson(args.view, "invalid_arguments"), "invalid_arguments");
  const trigger = workspace.triggers.get(args.trigger_id);
  if (!trigger) throw new FakeSlackError("invalid_trigger_id");
  if (Date.now() > trigger.expires) throw new FakeSlackError("expired_trigger_id");
  workspace.triggers.delete(args.trigger_id);
  const view = { ...modal, id: `V${workspace.nextTs().replace(".", "")}` };
  workspace.modals.set(trigger.user, view);
  return { view };
});
