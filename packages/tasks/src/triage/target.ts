import {
  clip,
  DAY,
  inlineCode,
  JumpseatError,
  looksLikeRefs,
  parseOneRef,
  parseRef,
  parseRepo,
  type LooseRef,
} from "@jumpseat/core";

export interface BacklogFilter {
  labels: string[];
  unlabelled?: boolean;
  olderMs?: number;
  newerMs?: number;
}

type TriageTarget = { ref: LooseRef } | { repo?: string; filter: BacklogFilter };

const LABEL = /(?<!\S)label:(?:["“„]([^"”“]+)["”“]|(\S+))/gi;
const AGE = /(?<!\S)(older|newer)(?::| than )(\d{1,4}) ?(d|w|m|y)(?:ays?|eeks?|onths?|ears?)?(?!\S)/gi;
const UNLABELLED = /(?<!\S)(?:unlabell?ed|no:label)(?!\S)/gi;
const FILLER = /(?<!\S)(?:the|backlog|open|issues|in)(?!\S)/gi;
const DAYS: Record<string, number> = { d: 1, w: 7, m: 30, y: 365 };
const HINT = "Try `triage #123`, or `triage owner/repo` with `label:bug`, `unlabelled`, `older:30d` or `newer:2w`.";

const withoutFilters = (text: string): string =>
  [LABEL, AGE, UNLABELLED, FILLER].reduce((rest, pattern) => rest.replace(pattern, ""), text).trim();

export function looksLikeTarget(text: string): boolean {
  return looksLikeRefs(withoutFilters(text)) || /(?<!\S)(?:label|older|newer):/i.test(text);
}

export function parseTarget(text: string): TriageTarget {
  const filter: BacklogFilter = {
    labels: [...text.matchAll(LABEL)].flatMap(([, quoted, bare = ""]) => quoted ?? bare.split(",").filter(Boolean)),
    unlabelled: text.search(UNLABELLED) >= 0,
  };
  for (const [, side = "", amount, unit = ""] of text.matchAll(AGE)) {
    filter[/older/i.test(side) ? "olderMs" : "newerMs"] = Number(amount) * (DAYS[unit.toLowerCase()] ?? 1) * DAY;
  }
  if (filter.unlabelled && filter.labels.length > 0) throw usage("An issue cannot have a label and be unlabelled.");

  const rest = withoutFilters(text);
  const repo = parseRef(rest) ? undefined : parseRepo(rest);
  if (repo || !rest) return { repo, filter };
  if (!/\d/.test(rest) || describeFilter(filter)) {
    throw usage(`${inlineCode(clip(rest, 80))} is not a repository or a filter.`);
  }
  return { ref: parseOneRef(rest, "triage #123", `Triage takes one issue, or a whole backlog. ${HINT}`) };
}

/** Describes the filter in plain text. Returns an empty string if it matches every issue. */
export function describeFilter({ labels, unlabelled, olderMs, newerMs }: BacklogFilter): string {
  return [
    ...labels.map((label) => `labelled ${label}`),
    unlabelled && "unlabelled",
    olderMs !== undefined && `older than ${olderMs / DAY} d`,
    newerMs !== undefined && `newer than ${newerMs / DAY} d`,
  ]
    .filter(Boolean)
    .join(", ");
}

function usage(reason: string): JumpseatError {
  return new JumpseatError("usage", `${reason} ${HINT}`);
}
