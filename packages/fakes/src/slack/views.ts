import { z } from "zod";
import { blocksSchema, pingsIn, render } from "./content.ts";
import { handler } from "./method.ts";
import { fromJson, parseOrThrow } from "./api-error.ts";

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
