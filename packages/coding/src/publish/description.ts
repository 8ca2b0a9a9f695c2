import {
  addUsage,
  clip,
  codeBlock,
  count,
  describeTrack,
  inlineCode,
  QUEUED_VIEW,
  type PullRequestDraft,
  type TaskContext,
} from "@jumpseat/core";
import { describeGaps, paragraphs } from "@jumpseat/toolkit";
import { describeBuildProducts } from "../checks/build-products.ts";
import { buildTargetOf, passedTracks, type FleetProgress } from "../progress.ts";
import { describeProof, proofStatus } from "../proof/describe-proof.ts";
import { toTrackView } from "../schedule/track-status.ts";
import { mayPublishSummaries, publicRequest } from "./public-text.ts";
import { reportChecks } from "./report-checks.ts";
import { buildProductsOf, describeFailures, gapsOf, lintReport, unfinishedTracks } from "./report.ts";
import { runsAllTests, tickChecklist } from "./template-checklist.ts";
import { splitOpeningHeading } from "./template.ts";

type Ports = Pick<TaskContext, "request" | "command" | "settings">;

/** How many characters of the tests' output are shown. */
const PROOF_OUTPUT = 6000;

/** The pull request's title, and the three parts of its description. */
export function pullRequestText(
  context: Ports,
  progress: FleetProgress,
): Omit<PullRequestDraft, "repo" | "head" | "base"> {
  const { title = progress.title, explanation, template = "" } = progress.writeUp ?? {};
  const { isVerified, proof } = reportChecks(context, progress);
  const isProven = proofStatus(proof) === "proven";
  const testsPass = isVerified && runsAllTests(buildTargetOf(context, progress).commands.verify ?? "");
  const { heading, rest } = splitOpeningHeading(tickChecklist(template, { testsPass, isProven }));
  return { title, explanation: paragraphs(heading, explanation), template: rest, body: report(context, progress) };
}

function report(context: Ports, progress: FleetProgress): string {
  const { results, closes = [], origin, baseFailure } = progress;
  const { requests, inputTokens, outputTokens, model } = Object.values(results)
    .map((result) => result?.usage ?? QUEUED_VIEW.usage)
    .reduce(addUsage, QUEUED_VIEW.usage);
  const tracks = passedTracks(progress).map((track) => {
    const result = results[track.number];
    // A follow-up's title is the words of its request.
    const title = result?.work?.message?.split("\n")[0] ?? track.title;
    return describeTrack(toTrackView({ ...track, title }, result));
  });
  const request = publicRequest(context);
  const unfinished = unfinishedTracks(progress);
  const { verdict, environment, proof } = reportChecks(context, progress);
  const tokens = `${inputTokens.toLocaleString("en")} tokens in and ${outputTokens.toLocaleString("en")} out`;
  return paragraphs(
    `## Checks\n\n${verdict} Each track changed only its own paths. This is as of ${origin.commit.slice(0, 7)}.`,
    baseFailure && `Its output${progress.verdict === "inherited" ? " on the base" : ""}:\n${codeBlock(baseFailure)}`,
    environment.markdown,
    describeBuildProducts(buildProductsOf(progress)),
    proof && `## Proof\n\n${describeProof(proof, PROOF_OUTPUT)}`,
    describeGaps(gapsOf(progress)),
    unfinished.length > 0 &&
      `## Left out\n\n${describeFailures(progress, unfinished, mayPublishSummaries(context, progress) ? undefined : 0)}`,
    progress.lint && `## Lint\n\n${lintReport(progress)?.markdown ?? ""}`,
    "## How this was made",
    request ? `Written by agents, for this request:\n\n${codeBlock(clip(request, 3000))}` : "Written by agents.",
    `The tracks made ${count(requests, "model request")}, with ${tokens}${model ? `, on ${inlineCode(model)}` : ""}.`,
    ...tracks,
    ...[closes].flat().map((number) => `Closes #${number}`),
  );
}
