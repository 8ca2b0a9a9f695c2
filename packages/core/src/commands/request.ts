import { JumpseatError, type ErrorCode } from "../util/errors.ts";
import type { Ref } from "./refs.ts";
import type { Status } from "../runs/view.ts";

/** `thread`: for all to see. `requester`: for them alone, once, with no thread. `direct`: in their direct messages. */
export type Audience = "thread" | "requester" | "direct";

export type Platform = "slack" | "discord" | "github";

export interface Requester {
  /** `slack:U012AB3CD` or `github:octocat` for a person; `cli`, `api`, `rule:<n>` and `schedule` for the operator's own doors. */
  id: string;
  kind: "person" | "operator";
  name?: string;
}

/** Where an answer goes. */
export interface Place {
  platform: Platform;
  /** On GitHub, the repository. */
  channel: string;
  /** Unique on its platform. Absent when the request has no message of its own to answer under. */
  thread?: string;
  /** The requester's direct messages with the bot. */
  direct?: boolean;
  /** Notes from a platform's adapter to its own surface, such as a response URL. Nothing else reads them. */
  details?: Record<string, string>;
}

/** What every adapter makes of its platform's payload. */
export interface Request {
  /** The event's identity: requests with one key make one run. */
  key: string;
  requester: Requester;
  text: string;
  /** Absent when the requester follows the run's events instead, as the terminal does. */
  place?: Place;
  /** The channel is shared with another organization. */
  external?: boolean;
  /** Said in a thread without naming the bot. It counts only where its author has a conversation going. */
  overheard?: boolean;
  attachments?: Attachment[];
  /** Names the conversation, for a door that has no threads. */
  conversation?: string;
  /** The folder that a terminal chat was started in. */
  folder?: string;
  /** The issue that the request came from or is about. It is the default reference. */
  subject?: Ref;
  /** Nobody is there to answer a question or to sign in, as with a rule or a schedule. */
  unattended?: boolean;
  /** For a rule. Requests with one `burst` within `foldMs` of the first make one run, which starts after that time. */
  pace?: { burst: string; foldMs: number; perHour: number };
  /** For a rule: the labels that `triage` may apply with nobody's press. */
  applyLabels?: string[];
  /** Stands in for the place's channel where there is no place. */
  scope?: string;
}

export interface Attachment {
  name: string;
  mediaType: string;
  bytes: number;
  /** Only the platform's own surface can fetch it. */
  url: string;
}

/** Someone has pressed one of a run's buttons. */
export interface ButtonPress {
  /** The event's identity: presses with one key count once. */
  key: string;
  runId: string;
  action: string;
  requester: Requester;
  /** Where to tell the one who pressed. */
  place?: Place;
}

export type PlacedRequest = Request & { place: Place };

export type Submission =
  /** A `notice` is for the requester alone, such as that their message waits its turn. */
  | { outcome: "accepted" | "duplicate"; runId: string; notice?: string; audience?: Audience }
  /** Nothing is to be said or done. For an event that was refused and has come again, `refusal` is that refusal. */
  | { outcome: "ignored"; refusal?: JumpseatError }
  | { outcome: "refused"; code: ErrorCode; message: string };

export interface CompletionQuery extends Pick<Request, "requester" | "external"> {
  kind: "repo" | "ref" | "model";
  text: string;
  /** The `--repo` option, if it has been given. */
  repo?: string;
  place: Place;
}

export interface Suggestion {
  label: string;
  value: string;
}

/** Where one person stands, for a platform that gives them a page of their own. */
export interface Overview {
  canSignIn: boolean;
  login?: string;
  /** The newest first. */
  runs: { text: string; status: Status; createdAt: number; url?: string }[];
}

/** The only way in. A submission is `accepted` only once Redis has it, and never rejects. */
export interface RequestService {
  submit: (request: Request) => Promise<Submission>;
  press: (press: ButtonPress) => Promise<Submission>;
  /** Answers the question that a run is asking, from a door with no thread to write in. */
  reply: (reply: Pick<ButtonPress, "key" | "runId" | "requester"> & { text: string }) => Promise<Submission>;
  /** Completions for what is being typed, found with the requester's rights. Empty if they are not found in 2 s. */
  suggest: (typing: CompletionQuery) => Promise<Suggestion[]>;
  overview: (requesterId: string) => Promise<Overview>;
}

/** For a door that answers every call: the run's id, or else the refusal as an error. */
export function runIdOf(submission: Submission): string {
  if (submission.outcome === "refused") throw new JumpseatError(submission.code, submission.message);
  if (submission.outcome === "ignored") throw submission.refusal ?? new Error("A request was ignored");
  return submission.runId;
}

/** What a channel's settings, such as its default repository, are filed under. */
export function scopeOf({ place, scope, requester }: Request): string {
  return place ? `${place.platform}:${place.channel}` : (scope ?? requester.id);
}

/** The place that `slack:C012AB3CD` or `discord:<channel id>` names. */
export function placeNamed(destination: string): Place | undefined {
  const [platform, channel] = destination.split(":");
  return channel && (platform === "slack" || platform === "discord") ? { platform, channel } : undefined;
}
