// A run's output is a sequence of `RunEvent`s, which `applyEvent` reduces to a `View`. Workers, the CLI and the console
// all use this reducer, so they show the same thing.
//
// The status starts as `queued`, and each attempt sets it to `running`. It is `waiting` while the run needs an answer
// or another input. An attempt ends as `waiting`, `succeeded`, `degraded` (a partial or fallback result), `failed` or
// `stopped`. A later input, such as a button press or a retry, starts another attempt.

import type { ErrorCode } from "../util/errors.ts";
import { mergeCustomizationUses, type CustomizationUse } from "./customization-use.ts";
import type { TrackView } from "./tracks.ts";

export const STATUSES = ["queued", "running", "waiting", "succeeded", "degraded", "failed", "stopped"] as const;
export type Status = (typeof STATUSES)[number];

/** One item in a message's footer: plain text, optionally linked. */
export interface FooterItem {
  text: string;
  url?: string;
}

export interface Button {
  label: string;
  /** Identifies the button in a press. At most 64 characters, so that it fits on every platform with the run's id. */
  action: string;
  tone?: "primary" | "danger";
}

/** Something that the agent does, such as reading a file. */
export interface Step {
  id: string;
  /** Plain text. */
  label: string;
  state: "running" | "done" | "failed";
}

/** A question that a run is waiting for its requester to answer. */
export interface Question {
  /** Markdown. */
  text: string;
  buttons: Button[];
  /** A typed reply does not answer it, as with a request for approval. */
  needsPress?: boolean;
}

export interface TextFile {
  name: string;
  content: string;
}

/** One answer in the thread. A long one is split across several messages. */
export interface Reply {
  /** Markdown, shown above the text once there is text. */
  title?: string;
  text: string;
  footer?: FooterItem[];
  buttons?: Button[];
  /** The status of a fleet's tracks, listed under the text. */
  tracks?: TrackView[];
}

export interface Usage {
  requests: number;
  inputTokens: number;
  outputTokens: number;
  /** The model that answered most recently, which may differ from the one requested. */
  model?: string;
}

export interface RunError {
  code: ErrorCode;
  message: string;
}

/** Everything that is displayed about a run, on any surface. */
export interface View {
  status: Status;
  replies: Reply[];
  steps: Step[];
  files: TextFile[];
  /** A long-running run: show a progress message with a Stop button, even before there is any text. */
  stoppable?: boolean;
  question?: Question;
  /** The run took longer than `limits.notifySeconds`, so the requester is notified when it ends. */
  notify?: boolean;
  /** The run's page in the console. */
  url?: string;
  usage: Usage;
  customizations?: CustomizationUse[];
  data?: unknown;
  error?: RunError;
}

export type RunEvent =
  /** An attempt begins. Its `view` replaces whatever an earlier attempt showed. */
  | { type: "started"; view: View }
  | { type: "text"; reply: number; text: string }
  /** Replaces the given fields of a reply. */
  | ({ type: "reply"; reply: number } & Partial<Reply>)
  /** Adds a track to a reply, or replaces the one with its number. */
  | { type: "track"; reply: number; track: TrackView }
  | { type: "stoppable" }
  /** Adds a step, or replaces the one with its id. */
  | ({ type: "step" } & Step)
  /** Sets the pending question. Without `question`, clears it because it has been answered. */
  | { type: "question"; question?: Question }
  | ({ type: "file" } & TextFile)
  /** Adds to what the run has used. Files have no event type of their own, because older releases could not reduce it. */
  | ({ type: "usage"; customizations?: CustomizationUse[] } & Usage)
  /** The attempt is over. The run may resume if its status is `waiting` or it still has buttons. */
  | { type: "ended"; status: Status; data?: unknown; error?: RunError };

/** Emits an event from a task. Only the worker emits `started` and `ended`. */
export type Emit = (event: Exclude<RunEvent, { type: "started" | "ended" }>) => void;

export const QUEUED_VIEW: View = {
  status: "queued",
  replies: [],
  steps: [],
  files: [],
  usage: { requests: 0, inputTokens: 0, outputTokens: 0 },
};

/** The reducer for run events: returns the view after `event`, without changing the one passed in. */
export function applyEvent(view: View, event: RunEvent): View {
  switch (event.type) {
    case "started":
      return { ...event.view, status: "running", error: undefined, notify: undefined, stoppable: undefined };
    case "text":
      return changeReply(view, event.reply, (reply) => ({ ...reply, text: reply.text + event.text }));
    case "reply": {
      const { type, reply: index, ...fields } = event;
      return changeReply(view, index, (reply) => ({ ...reply, ...fields }));
    }
    case "track":
      return changeReply(view, event.reply, ({ tracks = [], ...reply }) => {
        const others = tracks.filter(({ number }) => number !== event.track.number);
        return { ...reply, tracks: [...others, event.track].sort((a, b) => a.number - b.number) };
      });
    case "stoppable":
      return { ...view, stoppable: true };
    case "step": {
      const step = { id: event.id, label: event.label, state: event.state };
      const index = view.steps.findIndex(({ id }) => id === step.id);
      return { ...view, steps: index < 0 ? [...view.steps, step] : view.steps.with(index, step) };
    }
    case "question":
      return { ...view, question: event.question, status: event.question ? "waiting" : "running" };
    case "file":
      return { ...view, files: [...view.files, { name: event.name, content: event.content }] };
    case "usage": {
      const usage = addUsage(view.usage, event);
      if (!event.customizations) return { ...view, usage };
      return {
        ...view,
        usage,
        customizations: mergeCustomizationUses(view.customizations ?? [], event.customizations),
      };
    }
    case "ended":
      return end(view, event);
  }
}

/**
 * Applies an `ended` event. Steps still running are marked as failed. If the run failed or was stopped, its buttons are
 * removed and its unfinished tracks are marked as stopped.
 */
function end(view: View, { status, data, error }: Pick<View, "status" | "data" | "error">): View {
  const steps = view.steps.map((step): Step => (step.state === "running" ? { ...step, state: "failed" } : step));
  const halted = (track: TrackView): TrackView =>
    ["waiting", "queued", "running"].includes(track.state) ? { ...track, state: "stopped", detail: undefined } : track;
  const closed = (reply: Reply): Reply => ({ ...reply, buttons: undefined, tracks: reply.tracks?.map(halted) });
  const replies = error ? view.replies.map(closed) : view.replies;
  return { ...view, status, data, error, steps, replies, question: undefined };
}

function changeReply(view: View, index: number, change: (reply: Reply) => Reply): View {
  const replies = Array.from({ length: Math.max(view.replies.length, index + 1) }, (_, at) => {
    const reply = view.replies[at] ?? { text: "" };
    return at === index ? change(reply) : reply;
  });
  return { ...view, replies };
}

export function addUsage(a: Usage, b: Usage): Usage {
  return {
    requests: a.requests + b.requests,
    inputTokens: a.inputTokens + b.inputTokens,
    outputTokens: a.outputTokens + b.outputTokens,
    model: b.model ?? a.model,
  };
}

export function hasEnded(status: Status): boolean {
  return status !== "queued" && status !== "running" && status !== "waiting";
}

export function markdownOf({ title, text }: Reply): string {
  return title && text ? `${title}\n\n${text}` : text;
}

/**
 * The replies to show. They may be written in parallel, but until the run ends a reply is held back until all earlier
 * ones have text, so that posted messages never need reordering.
 */
export function visibleReplies({ replies, status }: View): Reply[] {
  const written = (reply: Reply): boolean => reply.text.trim() !== "";
  const gap = hasEnded(status) ? -1 : replies.findIndex((reply) => !written(reply));
  return gap < 0 ? replies.filter(written) : replies.slice(0, gap);
}

/** The tracks of the last reply that has any. */
export function tracksOf({ replies }: View): TrackView[] {
  return replies.findLast(({ tracks }) => tracks)?.tracks ?? [];
}

export function textOf(view: View): string {
  return visibleReplies(view).map(markdownOf).join("\n\n");
}

/** A run as the HTTP API and `jumpseat run --json` report it. */
interface RunDescription {
  id: string;
  command: string;
  status: Status;
  text: string;
  data: unknown;
  usage: Usage;
  customizations: CustomizationUse[];
  error: RunError | null;
}

export function describeRun(id: string, command: string, view: View): RunDescription {
  const { status, data = null, usage, customizations = [], error = null } = view;
  return { id, command, status, text: textOf(view), data, usage, customizations, error };
}
