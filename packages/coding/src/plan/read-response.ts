import { isConsent, isRefusal, type RunInput } from "@jumpseat/core";

interface ApprovalResponse {
  /** Undefined for any other reply, and for a press on the buttons of an earlier message. */
  decision?: "approved" | "cancelled" | "expired";
  /** What was typed, or "". */
  message: string;
}

/** Interprets the input of a run that waits for approval, which it asked for in its reply number `reply`. */
export function readResponse(input: RunInput, reply: number): ApprovalResponse {
  const message = input.type === "message" ? input.text.trim() : "";
  const pressed = input.type === "press" ? input.action : "";
  if (input.type === "alarm") return { decision: "expired", message };
  if (pressed === `cancel:${reply}` || isRefusal(message)) return { decision: "cancelled", message };
  if (pressed === `run:${reply}` || isConsent(message)) return { decision: "approved", message };
  return { message };
}
