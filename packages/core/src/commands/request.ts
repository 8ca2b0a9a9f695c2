import { JumpseatError, type ErrorCode } from "../util/errors.ts";
import type { Ref } from "./refs.ts";
import type { Status } from "../runs/view.ts";

/**
 * Who sees a run's answer. `thread`: everyone in the thread. `requester`: only the requester, in an ephemeral message
 * with no thread. `direct`: the requester, in their direct messages.
 */
export type Audience = "thread" | "requester" | "direct";

export type Platform = "slack" | "discord" | "github";

export interface Requester {
  /**
   * For a person, such as `slack:U012AB3CD` or `github:octocat`. For the sources that the operator controls: `cli`,
   * `api`, `rule:<n>` or `schedule`.
   */
  id: string;
  kind: "person" | "operator";
  name?: string;
}

/** The platform, channel and thread where a request is answered. */
export interface Place {
  platform: Platform;
  /** On GitHub, the repository. */
  channel: string;
  /**
   * The thread's id, unique on its platform. Absent when there is no message to reply to yet, as for a slash command.
   */
  thread?: string;
  /** True in the requester's direct messages with the bot. */
  direct?: boolean;
  /** True in a thread that not everyone in its channel can see. */
  privateThread?: boolean;
  /**
   * Platform-specific data that an adapter passes to its own surface, such as a response URL. Nothing else reads it.
   */
  details?: Record<string, string>;
}

/** A request in platform-neutral form. Every adapter converts its platform's payloads to this. */
export interface Request {
  /** The idempotency key: requests with the same key create only one run. */
  key: string;
  requester: Requester;
  text: string;
  /** Absent when the requester reads the run's event stream instead, as the CLI does. */
  place?: Place;
  /** The channel is shared with another organization. */
  external?: boolean;
  /**
   * Written as an ordinary chat message: a mention, a direct message or a reply in a thread. Such text is often a
   * sentence, so it is a command only if all of it fits one. In any other request, the first word names the command.
   */
  isMessage?: boolean;
  /** The messages that the request points at: one that it replies to or forwards, or one chosen with a shortcut. */
  quoted?: QuotedMessage[];
  /**
   * Written in a thread without mentioning the bot. It is ignored unless its author has a conversation in that thread,
   * or a run there that takes replies.
   */
  overheard?: boolean;
  attachments?: Attachment[];
  /** Identifies the conversation, for a source that has no threads, such as the API. */
  conversation?: string;
  /** The folder that a terminal chat was started in. */
  folder?: string;
  /** The issue that the request came from or is about. It is the default reference. */
  subject?: Ref;
  /** Written in a review thread of the pull request `subject`: the id of that thread's first comment. */
  reviewThread?: number;
  /** Written in the body of a review of the pull request `subject`: that review's id. */
  review?: number;
  /** Limits a `fix` on a pull request to a part of what is open there. Only another run sets it. */
  only?: FixScope;
  /** Nobody is there to answer a question or to sign in, as with a rule or a schedule. */
  unattended?: boolean;
  /**
   * Debouncing and rate limit for a webhook rule. Requests with the same `burst` key within `foldMs` of the first
   * create one run, which starts after that delay.
   */
  pace?: { burst: string; foldMs: number; perHour: number };
  /** For a webhook rule: the labels that `triage` may apply without a button press. */
  applyLabels?: string[];
  /** Used instead of the channel by `scopeOf` when the request has no place. */
  scope?: string;
  /**
   * The conversation's turn that ran this command. Such a request always starts a run, and is never a reply to one.
   * With `thread`, it answers there instead of opening a thread.
   */
  startedBy?: { runId: string; thread?: string };
}

/** The parts of a pull request that a `fix` is to work on. What is not listed is left alone. */
export interface FixScope {
  /** The names of checks. One that no longer fails is dropped. */
  checks?: string[];
  /** All the threads, reviews and comments in which someone who may write still asks for something. */
  comments?: boolean;
  /** Review threads, whoever wrote them, each by the id of one of its comments. */
  threads?: number[];
  /** Findings of a review, which need not have been posted on GitHub. */
  findings?: { path: string; line?: number; text: string }[];
  conflict?: boolean;
}

export interface QuotedMessage {
  author: string;
  /** All that a reader sees of it, as Markdown: its text, and any embeds, tables and alert fields. */
  text: string;
  attachments?: Attachment[];
}

export interface Attachment {
  name: string;
  mediaType: string;
  bytes: number;
  /** Needs the platform's credentials, so fetch it with `Surface.download`. */
  url: string;
}

/** Someone has pressed one of a run's buttons. */
export interface ButtonPress {
  /** The idempotency key: presses with the same key count once. */
  key: string;
  runId: string;
  action: string;
  requester: Requester;
  /** Where to send feedback to the person who pressed. */
  place?: Place;
}

export type PlacedRequest = Request & { place: Place };

/** The result of submitting a request, a button press or a reply. */
export type Submission =
  /** `notice` is shown only to the requester, for example to say that their message is queued. */
  | { outcome: "accepted" | "duplicate"; runId: string; notice?: string; audience?: Audience }
  /** No response is needed. If the event is a redelivery of one that was refused, `refusal` is the original error. */
  | { outcome: "ignored"; refusal?: JumpseatError }
  | { outcome: "refused"; code: ErrorCode; message: string };

/** A request to autocomplete a partly typed argument. */
export interface CompletionQuery extends Pick<Request, "requester" | "external"> {
  kind: "repo" | "ref" | "model" | "prompt" | "command";
  text: string;
  /** The `--repo` option, if it has been given. */
  repo?: string;
  place: Place;
}

export interface Suggestion {
  label: string;
  value: string;
}

/** A person's sign-in state and recent runs, for a page such as Slack's Home tab. */
export interface Overview {
  canSignIn: boolean;
  login?: string;
  /** The newest first. */
  runs: { text: string; status: Status; createdAt: number; url?: string }[];
}

/**
 * The entry point for requests from every source. A submission is `accepted` only once it is stored in Redis. A failure
 * is returned as a `refused` submission, not thrown.
 */
export interface RequestService {
  submit: (request: Request) => Promise<Submission>;
  press: (press: ButtonPress) => Promise<Submission>;
  /** Answers a run's pending question, from a source that has no thread to reply in. */
  reply: (reply: Pick<ButtonPress, "key" | "runId" | "requester"> & { text: string }) => Promise<Submission>;
  /** Autocomplete suggestions, looked up with the requester's permissions. Empty if the lookup takes over 2 s. */
  suggest: (query: CompletionQuery) => Promise<Suggestion[]>;
  overview: (requesterId: string) => Promise<Overview>;
}

/** Returns the run's id or throws the refusal, for a source that must respond to every call, such as the API. */
export function runIdOf(submission: Submission): string {
  if (submission.outcome === "refused") throw new JumpseatError(submission.code, submission.message);
  if (submission.outcome === "ignored") throw submission.refusal ?? new Error("A request was ignored");
  return submission.runId;
}

/** The key under which a channel's settings, such as its default repository, are stored. */
export function scopeOf({ place, scope, requester }: Request): string {
  return place ? `${place.platform}:${place.channel}` : (scope ?? requester.id);
}

/** Parses a destination of the form `slack:C012AB3CD` or `discord:<channel id>`. */
export function placeNamed(destination: string): Place | undefined {
  const [platform, channel] = destination.split(":");
  return channel && (platform === "slack" || platform === "discord") ? { platform, channel } : undefined;
}
