import {
  inlineCode,
  JumpseatError,
  TO_REQUESTER,
  type Model,
  type Task,
  type TaskContext,
  type TaskResult,
} from "@jumpseat/core";
import { findModel, paragraphs, say } from "@jumpseat/toolkit";
import { changePreferences } from "./shared/preferences.ts";

const EFFORTS = ["low", "medium", "high", "xhigh", "max"];
/** A model's name has a digit or several hyphens, which tells it from the next word of a sentence. */
const CHOICE = new RegExp(`^(?:default|auto|[a-z]+(?:-?\\d|-[a-z]+-)[\\w.-]*(?:\\s+(?:${EFFORTS.join("|")}))?)?$`, "i");

export const model: Task = {
  name: "model",
  aliases: ["models"],
  forms: [["[name] [effort]", "List your models, or choose one and its reasoning effort; `model default` undoes that"]],
  lane: "instant",
  readOnly: ({ text }) => text === "",
  audience: TO_REQUESTER,
  takes: (text) => /^\S*(?:\s+\w+)?$/.test(text),
  fits: (text) => CHOICE.test(text),

  async run(context) {
    const [typed, effort] = context.command.text.replaceAll("`", "").split(/\s+/);
    if (typed?.toLowerCase() === "default") {
      await changePreferences(context, { model: undefined, effort: undefined });
      return say(context, "You are back on the default model.", { model: null, effort: null });
    }
    const models = await context.agent.models();
    if (!typed) return list(context, models);

    const chosen = models ? findModel(models, typed) : { id: typed, efforts: EFFORTS };
    const choice = { model: chosen.id, effort: effort?.toLowerCase() };
    if (choice.effort && !chosen.efforts.includes(choice.effort)) {
      const takes =
        chosen.efforts.length > 0 ? `takes the efforts ${chosen.efforts.join(", ")}` : "takes no reasoning effort";
      throw new JumpseatError("usage", `${inlineCode(chosen.id)} ${takes}.`);
    }
    await changePreferences(context, choice);
    return say(context, `Your runs now use ${describe(choice)}.`, choice);
  },
};

function list(context: Pick<TaskContext, "emit" | "settings">, models: Model[] | undefined): TaskResult {
  const { model, effort } = context.settings;
  const lines = models?.map(
    ({ id, efforts }) => `- ${inlineCode(id)}${efforts.length > 0 ? `: ${efforts.join(", ")}` : ""}`,
  );
  const text = paragraphs(
    `You use ${describe({ model, effort })}.`,
    lines?.join("\n"),
    "Choose with `model <name> [effort]`.",
  );
  return say(context, text, { model: model ?? null, effort: effort ?? null, models: models ?? [] });
}

function describe({ model, effort }: { model?: string; effort?: string }): string {
  return `${model ? inlineCode(model) : "Copilot's default model"}${effort ? `, with ${effort} effort` : ""}`;
}
