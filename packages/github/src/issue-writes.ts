import { formatRef, type Closing, type Issue, type Ref } from "@jumpseat/core";
import { z } from "zod";
import { issueSchema } from "./schemas.ts";
import type { Write } from "./write.ts";

const anything = z.unknown().transform(() => true as const);

const has = ({ labels }: Pick<Issue, "labels">, wanted: string): boolean =>
  labels.some((label) => label.toLowerCase() === wanted.toLowerCase());

export function labelling(ref: Ref, labels: string[]): Write<true> {
  const isDone = (issue: Pick<Issue, "labels">): boolean => labels.every((label) => has(issue, label));
  return changing(ref, `added ${labels.join(", ")} to`, isDone, ["POST", "/labels", { labels }]);
}

export function unlabelling(ref: Ref, label: string): Write<true> {
  const below = `/labels/${encodeURIComponent(label)}`;
  return changing(ref, `removed ${label} from`, (issue) => !has(issue, label), ["DELETE", below, {}]);
}

export function closing(ref: Ref, reason: Closing): Write<true> {
  const body = { state: "closed", state_reason: reason };
  return changing(ref, "closed", ({ state }) => state === "closed" || state === "merged", ["PATCH", "", body]);
}

export function reopening(ref: Ref): Write<true> {
  return changing(ref, "reopened", ({ state }) => state !== "closed", ["PATCH", "", { state: "open" }]);
}

function changing(
  ref: Ref,
  verb: string,
  isDone: (issue: Omit<Issue, "repo">) => boolean,
  [method, below, body]: ["POST" | "PATCH" | "DELETE", string, object],
): Write<true> {
  const path = `/repos/${ref.repo}/issues/${ref.number}`;
  return {
    repo: ref.repo,
    subject: formatRef(ref),
    verb,
    find: async (rest) => isDone(await rest.get(path, issueSchema)) || undefined,
    send: (rest) => rest.send(method, path + below, body, anything),
  };
}
