import { toUserError } from "@jumpseat/core";
import { askForJson, clippedString, GAP_NOTICES, paragraphs, watchInput } from "@jumpseat/toolkit";
import pLimit from "p-limit";
import { z } from "zod";
import type { TrackedFinding } from "./findings.ts";
import type { Reviewer } from "./first-pass.ts";
import { SESSIONS_AT_ONCE } from "./pages.ts";
import { SECOND_PASS_SYSTEM, secondPassPrompt } from "./second-pass-prompt.ts";

const MAX_BATCH = 5;
/** About how much of a prompt one finding takes, with its code. */
const FINDING_CHARACTERS = 4000;

const verdictSchema = z.object({
  id: z.string(),
  verdict: z
    .string()
    .toLowerCase()
    .pipe(z.enum(["stands", "refuted", "fixed", "duplicate"])),
  reason: clippedString(300).optional().catch(undefined),
  path: z.string().min(1).max(1000).optional().catch(undefined),
  line: z.int().optional().catch(undefined),
  of: z.string().optional().catch(undefined),
  suggestion_ok: z.boolean().catch(false),
});
const answerSchema = z.object({ verdicts: z.array(verdictSchema) });

export type Verdict = z.infer<typeof verdictSchema>;

interface SecondPass {
  /** Only those that can be relied on, and at most one for each finding. */
  verdicts: Verdict[];
  problems: string[];
}

/** Has new sessions, which have not seen the reviewer's reasoning, judge the findings. It fails only if stopped. */
export async function judgeFindings(
  reviewer: Reviewer,
  findings: TrackedFinding[],
  earlier: TrackedFinding[],
): Promise<SecondPass> {
  const size = Math.max(1, Math.min(MAX_BATCH, Math.floor(reviewer.size / FINDING_CHARACTERS)));
  const batches = Array.from({ length: Math.ceil(findings.length / size) }, (_, at) =>
    findings.slice(at * size, (at + 1) * size),
  );
  const results = await pLimit(SESSIONS_AT_ONCE).map(batches, async (batch, at): Promise<SecondPass> => {
    reviewer.signal.throwIfAborted();
    const step = {
      type: "step",
      id: `check-${at}`,
      label: `Checking findings, part ${at + 1} of ${batches.length}`,
    } as const;
    reviewer.emit({ ...step, state: "running" });
    const result = await judgeBatch(reviewer, batch, earlier).catch((error: unknown) => {
      if (!reviewer.signal.aborted) reviewer.log.warn({ err: error }, "the second pass of a review failed");
      return { verdicts: [], problems: [`The second pass failed: ${toUserError(error).message}`] };
    });
    reviewer.emit({ ...step, state: result.problems.length > 0 ? "failed" : "done" });
    return result;
  });
  reviewer.signal.throwIfAborted();
  return {
    verdicts: results.flatMap(({ verdicts }) => verdicts),
    problems: results.flatMap(({ problems }) => problems),
  };
}

async function judgeBatch(reviewer: Reviewer, batch: TrackedFinding[], earlier: TrackedFinding[]): Promise<SecondPass> {
  const { agent, tools, change, size, instructions } = reviewer;
  const system = paragraphs(SECOND_PASS_SYSTEM, instructions);
  const { verdicts, gaps } = await agent.turn({ system, tools }, async (session) => {
    const watched = watchInput(session);
    return {
      ...(await askForJson(watched, secondPassPrompt(change, batch, earlier, size), answerSchema)),
      gaps: watched.gaps,
    };
  });
  if (gaps.length > 0)
    return { verdicts: [], problems: gaps.map((gap) => `The second pass was incomplete. ${GAP_NOTICES[gap]}`) };
  const supported: Verdict[] = [];
  for (const finding of batch) {
    const [verdict, ...others] = verdicts.filter(({ id }) => id === finding.id);
    if (verdict && others.length === 0 && (await isSupported(reviewer, finding, verdict))) supported.push(verdict);
  }
  return { verdicts: supported, problems: [] };
}

/** Closing a finding takes a reason. "Fixed" also takes a file that has really changed since the fault was seen. */
async function isSupported(
  { github, change }: Reviewer,
  finding: TrackedFinding,
  { verdict, reason, path = finding.path }: Verdict,
): Promise<boolean> {
  if (verdict === "refuted") return reason !== undefined;
  if (verdict !== "fixed") return true;
  if (reason === undefined || finding.seenAt === change.commit) return false;
  const [before, after] = await Promise.all(
    [finding.seenAt, change.commit].map((commit) => github.file(change.pull.repo, path, commit)),
  );
  // A file that is in only one of the commits may just have been renamed. That is no fix while the line is still there.
  const isInBoth = before !== undefined && after !== undefined;
  return before !== after && (isInBoth || finding.outdated === true);
}
