import { explain, hasCode, type JumpseatError, type Ref, type Session, type TaskContext } from "@jumpseat/core";
import { askForJson } from "../shared/json.ts";
import type { Change, Unread } from "./change.ts";
import { answerSchema, locate, ranked, type Claim, type Finding } from "./findings.ts";
import { groupBy } from "./group.ts";
import { MAX_PAGES, paginate, type Page } from "./pages.ts";
import { misplacedPrompt, pagePrompt, SYSTEM } from "./prompt.ts";
import { readFileTool } from "./read-file.ts";

const PAGES_AT_ONCE = 4;
const MAX_FINDINGS = 20;

/** The run's `data`. */
export interface Report extends Ref {
  title: string;
  url: string;
  commit: string;
  findings: Finding[];
  /** How many findings were left out: for naming no line of the diff, and for being past the limit. */
  dropped: { misplaced: number; surplus: number };
  /** The files that the model was shown, in whole or in part. */
  read: string[];
  unread: Unread[];
  capped: boolean;
  /** Why pages failed. */
  problems: string[];
  /** The newer head that a press has found. */
  movedTo?: string;
  /** The review's link, once it is on GitHub. */
  posted?: string;
}

interface Reading {
  page: Page;
  findings: Finding[];
  misplaced: number;
  failure?: JumpseatError;
}

export async function examine(context: TaskContext, change: Change): Promise<Report> {
  const all = paginate(change.files);
  const pages = all.slice(0, MAX_PAGES);
  const readings: Reading[] = [];
  const waiting = pages.entries();
  await Promise.all(
    Array.from({ length: PAGES_AT_ONCE }, async () => {
      for (const [at, page] of waiting) readings[at] = await readPage(context, change, page, at + 1, pages.length);
    }),
  );
  context.signal.throwIfAborted();

  const done = readings.filter(({ failure }) => !failure);
  const failures = readings.flatMap(({ failure }) => failure ?? []);
  // What the requester has to cure, such as a missing sign-in, is the whole answer where nothing could be read.
  const refusal = failures.find(({ code }) => code !== "model_failed" && code !== "timeout");
  if (refusal && done.length === 0) throw refusal;

  const findings = ranked(done.flatMap((reading) => reading.findings));
  const failed = readings.flatMap(({ page, failure }) => (failure ? page : []));
  const { repo, number, title, url } = change.pull;
  return {
    repo,
    number,
    title,
    url,
    commit: change.commit,
    findings: findings.slice(0, MAX_FINDINGS),
    dropped: {
      misplaced: done.reduce((sum, { misplaced }) => sum + misplaced, 0),
      surplus: Math.max(0, findings.length - MAX_FINDINGS),
    },
    read: [...new Set(done.flatMap(({ page }) => page.map(({ path }) => path)))],
    unread: [
      ...unread(change, failed, "model failed"),
      ...unread(change, all.slice(MAX_PAGES).flat(), "past the limit"),
      ...change.skipped,
    ],
    capped: change.capped,
    problems: [...new Set(failures.map(({ message }) => message))],
  };
}

async function readPage(
  context: TaskContext,
  change: Change,
  page: Page,
  number: number,
  total: number,
): Promise<Reading> {
  const { agent, github, emit, signal, log } = context;
  signal.throwIfAborted();
  const step = { type: "step", id: `page-${number}`, label: `Reviewing page ${number} of ${total}` } as const;
  emit({ ...step, state: "running" });
  try {
    const found = await agent.turn({ system: SYSTEM, tools: [readFileTool(github, change)] }, (session) =>
      askForFindings(session, change, pagePrompt(change, page, number, total)),
    );
    emit({ ...step, state: "done" });
    return { page, ...found };
  } catch (error) {
    if (!signal.aborted) log.warn({ err: error, page: number }, "a page of a review failed");
    emit({ ...step, state: "failed" });
    return { page, findings: [], misplaced: 0, failure: explain(error) };
  }
}

/** A finding in the wrong place gets one more chance, and never costs the others theirs. */
async function askForFindings(session: Session, change: Change, prompt: string): Promise<Omit<Reading, "page">> {
  const ask = async (text: string): Promise<Claim[]> => (await askForJson(session, text, answerSchema)).findings;
  const placed = (claims: Claim[]): Finding[] => claims.flatMap((claim) => locate(change, claim) ?? []);

  const claims = await ask(prompt);
  const misplaced = claims.filter((claim) => !locate(change, claim));
  const first = ranked(placed(claims));
  if (misplaced.length === 0) return { findings: first, misplaced: 0 };
  const second = await ask(misplacedPrompt(misplaced)).catch((error: unknown) => {
    if (hasCode(error, "model_failed", "timeout")) return [];
    throw error;
  });
  const findings = ranked([...first, ...placed(second)]);
  return { findings, misplaced: Math.max(0, misplaced.length - (findings.length - first.length)) };
}

/** A file is listed once, with the range that spans its unread parts. */
function unread({ files }: Change, parts: Page, reason: Unread["reason"]): Unread[] {
  return [...groupBy(parts, ({ path }) => path)].map(([path, own]) => {
    const lines = own.flatMap((part) => part.lines);
    const [first, last] = [lines.find(({ number }) => number)?.number, lines.findLast(({ number }) => number)?.number];
    const isWhole = lines.length === files.find((file) => file.path === path)?.lines.length;
    return isWhole || !first || !last ? { path, reason } : { path, reason, lines: [first, last] };
  });
}
