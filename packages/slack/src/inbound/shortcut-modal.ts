import { clip, type QuotedMessage } from "@jumpseat/core";
import type { ModalView } from "@slack/web-api";
import { z } from "zod";
import { SHORTCUT_ID } from "../setup/manifest.ts";

const INPUT = "request";

const plain = (text: string): { type: "plain_text"; text: string } => ({ type: "plain_text", text });

/** The modal that asks what to do with a message. Slack returns `draftId` with the submission. */
export function shortcutModal({ author, text }: QuotedMessage, draftId: string): ModalView {
  return {
    type: "modal",
    callback_id: SHORTCUT_ID,
    private_metadata: draftId,
    title: plain("Ask Jumpseat"),
    submit: plain("Send"),
    blocks: [
      { type: "context", elements: [plain(clip(`${author}: ${text}`, 300))] },
      {
        type: "input",
        block_id: INPUT,
        label: plain("What should I do with this message?"),
        hint: plain("I answer in its thread. Add --private for an answer in your direct messages."),
        element: {
          type: "plain_text_input",
          action_id: INPUT,
          multiline: true,
          focus_on_load: true,
          placeholder: plain("Explain this, fix this, create an issue from this…"),
        },
      },
    ],
  };
}

export const submissionSchema = z
  .object({
    private_metadata: z.string(),
    state: z.object({
      values: z.object({ [INPUT]: z.object({ [INPUT]: z.object({ value: z.string().catch("") }) }) }),
    }),
  })
  .transform((view) => ({ draftId: view.private_metadata, text: view.state.values[INPUT][INPUT].value }));

/** The response that keeps the modal open, with what was typed, and shows `message` under the input. */
export function modalError(message: string): { response_action: "errors"; errors: Record<string, string> } {
  return { response_action: "errors", errors: { [INPUT]: message } };
}
