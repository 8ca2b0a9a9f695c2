import type { ErrorCode } from "../util/errors.ts";
import type { TrackView } from "./tracks.ts";

export const STATUSES = ["queued", "running", "waiting", "succeeded", "degraded", "failed", "stopped"] as const;
export type Status = (typeof STATUSES)[number];

/** A piece of a footer: plain text, perhaps a link. */
export interface FooterItem {
  text: string;
  url?: string;
}

export interface Button {
  label: string;
  /** At most 64 characters, so that with the run's id it fits every platform. */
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

/** What a run is waiting to hear from its requester. */
export interface Question {
  /** Markdown. */
  text: string;
  buttons: Button[];
}

export interface TextFile {
  name: string;
  content: string;
}

/** One answer in the thread. It takes as many messages as its length needs. */
export interface Reply {
  /** Markdown, shown above the text once there is text. */
  title?: string;
  text: string;
  footer?: FooterItem[];
  buttons?: Button[];
  /** A fleet's board, shown under the text. */
  tracks?: TrackView[];
}

export interface Usage {
  requests: number;
  inputTokens: number;
  outputTokens: number;
  /** The model that really answered last, which need not be the one asked for. */
  model?: string;
}

export interface RunError {
  code: ErrorCode;
  message: string;
}

/** All that anyone is shown of a run, on any surface. */
export interface View {
  status: Status;
  replies: Reply[];
  steps: Step[];
  files: TextFile[];
  /** The run takes a while: it shows that it is working, with a Stop button, even before it has text. */
  stoppable?: boolean;
  question?: Question;
  /** It took long enough for its requester to have turned away, so its end notifies them. */
  notify?: boolean;
  /** Its page in the console. */
  url?: string;
  usage: Usage;
  data?: unknown;
  error?: RunError;
}

export type RunEvent =
  /** An attempt begins, and whatever an earlier one showed is void. */
  | { type: "started"; view: View }
  | { type: "text"; reply: number; text: string }
  /** Replaces the given fields of a reply. */
  | ({ type: "reply"; reply: number } & Partial<Reply>)
  /** Adds a track to a reply, or replaces the one with its number. */
  | { type: "track"; reply: number; track: TrackView }
  | { type: "stoppable" }
  /** Adds a step, or replaces the one with its id. */
  | ({ type: "step" } & Step)
  /** With no question, the open one has been answered. */
  | { type: "question"; question?: Question }
  | ({ type: "file" } & TextFile)
  | ({ type: "usage" } & Usage)
  /** The attempt is over. With the status `waiting`, or a live button, the run may start again. */
  | { type: "ended"; status: Status; data?: unknown; error?: RunError };

/** How a task speaks. Starting and ending are the worker's to say. */
export type Emit = (event: Exclude<RunEvent, { type: "started" | "ended" }>) => void;

export const QUEUED_VIEW: View = {
  status: "queued",
  replies: [],
  steps: [],
  files: [],
  usage: { requests: 0, inputTokens: 0, outputTokens: 0 },
};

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
    case "usage":
      return { ...view, usage: addUsage(view.usage, event) };
    case "ended":
      return end(view, event);
  }
}

/** Nothing that says "in progress" outlasts the attempt, and a run that failed or was stopped keeps no button. */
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
 * The replies to show. They may be written in parallel, but while the run lasts they appear in order, so that none
 * has to change places with another.
 */
export function visibleReplies({ replies, status }: View): Reply[] {
  const written = (reply: Reply): boolean => reply.text.trim() !== "";
  const gap = hasEnded(status) ? -1 : replies.findIndex((reply) => !written(reply));
  return gap < 0 ? replies.filter(written) : replies.slice(0, gap);
}

/** The newest board's. */
export function tracksOf({ replies }: View): TrackView[] {
  return replies.findLast(({ tracks }) => tracks)?.tracks ?? [];
}

export function textOf(view: View): string {
  return visibleReplies(view).map(markdownOf).join("\n\n");
}

/** A run as scripts see it. */
export interface RunDescription {
  id: string;
  command: string;
  status: Status;
  text: string;
  data: unknown;
  usage: Usage;
  error: RunError | null;
}

export function describeRun(id: string, command: string, view: View): RunDescription {
  const { status, data = null, usage, error = null } = view;
  return { id, command, status, text: textOf(view), data, usage, error };
}
