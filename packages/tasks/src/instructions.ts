import { codeBlock, isStandingOrder, JumpseatError, TO_REQUESTER, type Task } from "@jumpseat/core";
import { paragraphs, say } from "@jumpseat/toolkit";
import { changePreferences } from "./shared/preferences.ts";

const MAX_LENGTH = 2000;

export const instructions: Task = {
  name: "instructions",
  forms: [["[text]", "Show or set what the model is told in all your runs; `instructions none` unsets it"]],
  examples: ["instructions Answer in German, and keep it short."],
  lane: "instant",
  readOnly: ({ text }) => text === "",
  audience: TO_REQUESTER,
  takes: "prose",
  fits: (text) => /^(?:none|clear|reset|off)?$/i.test(text) || isStandingOrder(text),
  check(text) {
    if (text.length <= MAX_LENGTH) return;
    throw new JumpseatError(
      "too_large",
      `Instructions can be ${MAX_LENGTH.toLocaleString("en")} characters long. Shorten them.`,
    );
  },

  async run(context) {
    const { text } = context.command;
    const previous = context.settings.instructions;
    const current = /^(?:none|clear|reset|off)$/i.test(text) ? undefined : text || previous;
    if (text) await changePreferences(context, { instructions: current });
    const answer = current
      ? `Your standing instructions:\n${codeBlock(current)}`
      : "You have no standing instructions. Set some with `instructions <text>`.";
    // The old text is stored nowhere else, so it is shown in full for the person to copy.
    const replaced = previous !== undefined && previous !== current && `Until now they were:\n${codeBlock(previous)}`;
    return say(context, paragraphs(answer, replaced), { instructions: current ?? null });
  },
};
