import { count, JumpseatError, type Outcome, type TaskContext } from "@jumpseat/core";
import { readPatches, withWorktree } from "./assemble.ts";
import { catchUp } from "./catch-up.ts";
import { Flight } from "./flight.ts";
import { nextLintRound } from "./lint/index.ts";
import { landedOf, save, siteOf, type Progress } from "./progress.ts";
import { publish } from "./publish.ts";
import { conclude } from "./report.ts";
import { step } from "./step.ts";
import type { Track, Verdict } from "./types.ts";
import { verify, type Judgement } from "./verify.ts";

const MENDING = "Make the tracks work together";

/** Takes an approved plan to its pull request. It writes two replies: the board at `reply`, and then the result. */
export async function launch(context: TaskContext, progress: Progress, reply: number): Promise<Outcome> {
  const { emit } = context;
  const hint = { text: "Reply to steer every track, or “track 2: …” for one. “stop 2” ends one." };
  const isAlone = progress.plan.tracks.length === progress.from;
  emit({ type: "stoppable" });
  await catchUp(context, progress);
  emit({ type: "reply", reply, text: "**Tracks**", footer: [isAlone ? { text: "Reply to steer it." } : hint] });
  await save(context, progress);

  const flight = new Flight(context, progress, reply);
  try {
    do await flight.fly();
    while (await nextRound(context, progress, flight));
    if (landedOf(progress).length > 0) progress.verdict = await verifyWhole(context, progress, flight);
  } finally {
    flight.close();
    emit({ type: "reply", reply, footer: [] });
  }
  await publish(context, progress);
  return conclude(context, progress, reply + 1);
}

/** Only a lint fleet has rounds. */
async function nextRound(context: TaskContext, progress: Progress, flight: Flight): Promise<boolean> {
  const site = siteOf(context, progress);
  const [state, { lint }] = [progress.lint, site.recipe];
  if (!state || !lint) return false;
  const patches = await readPatches(context, landedOf(progress));
  const first = progress.plan.tracks.length + 1;
  const next = await step(context, "Linting the whole project", () =>
    withWorktree(context, site, patches, (worktree) =>
      nextLintRound(worktree, lint, state, first, () => flight.isLate),
    ),
  );
  progress.lint = next.state;
  const goesOn = next.tracks.length > 0;
  if (goesOn) progress.from = first;
  if (goesOn) progress.plan.tracks.push(...next.tracks);
  await save(context, progress);
  return goesOn;
}

/** Tracks that pass alone can fail together. Then one more track, which owns what they all own, gets to mend that. */
async function verifyWhole(context: TaskContext, progress: Progress, flight: Flight): Promise<Verdict> {
  const judgement = await judgeWhole(context, progress);
  if ("verdict" in judgement) return judgement.verdict;

  const { plan, results } = progress;
  const passed = plan.tracks.filter(({ number }) => results[number]?.state === "passed");
  const hasSeenAll = ({ number, after }: Track): boolean =>
    passed.every((track) => track.number === number || after.includes(track.number));
  if (!progress.lint && !plan.tracks.some((track) => track.title === MENDING && hasSeenAll(track))) {
    const mending: Track = {
      number: plan.tracks.length + 1,
      title: MENDING,
      objective: `Each track passed alone, but together they do not. Mend that.\n\n${judgement.complaint}`,
      paths: [...new Set(passed.flatMap(({ paths }) => paths))],
      after: passed.map(({ number }) => number),
    };
    // A failed track that is retried may share paths with it, so the two must never run side by side.
    for (const track of plan.tracks) if (!passed.includes(track)) track.after.push(mending.number);
    plan.tracks.push(mending);
    await save(context, progress);
    await flight.fly([mending]);
    const { work } = results[mending.number] ?? {};
    if (work) return work.verdict;
  }
  const changes = count(landedOf(progress).length, "change");
  throw new JumpseatError("model_failed", `Nothing was pushed. With all ${changes} in place, ${judgement.complaint}`);
}

async function judgeWhole(context: TaskContext, progress: Progress): Promise<Judgement> {
  const site = siteOf(context, progress);
  const landed = landedOf(progress);
  if (!site.recipe.verify) return { verdict: "none" };
  const [only, ...others] = landed;
  // Its gate has verified these very files.
  if (only?.work.base === site.origin.commit && others.length === 0 && only.work.verdict !== "none")
    return { verdict: only.work.verdict };
  const patches = await readPatches(context, landed);
  return withWorktree(context, site, patches, (worktree) => verify(context, site, worktree));
}
