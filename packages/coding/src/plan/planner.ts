import { clip, hasCode, type Files, type Prompt, type Session } from "@jumpseat/core";
import {
  askForJson,
  dataBlock,
  describeGaps,
  fileTools,
  followInstructions,
  formatFileTree,
  offerSkills,
  paragraphs,
  pathsInHand,
  TASK_RULE,
  UNTRUSTED_DATA_RULE,
  watchInput,
  type InstructionPorts,
} from "@jumpseat/toolkit";
import { z } from "zod";
import type { Background } from "../context/background.ts";
import { checkAgents, readAgents, type CustomAgent } from "../track/custom-agents.ts";
import { MAX_TRACKS, type Plan } from "../types.ts";
import { checkPlan } from "./check.ts";
import { issueTools } from "./issue-tools.ts";

const MAX_AGENTS = 50;

const SYSTEM = `You plan work for a fleet of coding agents. Each takes one track, in its own copy of the repository, and all that can start work at once. You change nothing yourself. Read as much of the repository and its issues as the plan needs.

- Split the work only where the parts can go on side by side. Work with no parallel part is one track. Use as few tracks as will do, and ${MAX_TRACKS} at most.
- A track can change only its own paths, so give it every file that it must add, edit or delete, its tests included.
- Tracks whose paths overlap run one after the other, so keep paths apart and narrow.
- A track sees another's changes only if it waits for it. The repository's checks must pass after each track.
- An agent knows the overall objective, its own track, and the issues and messages that you are given, but no file or issue that you have read with a tool.

Answer with JSON alone:
{"tracks":[{"title":"","objective":"","paths":[],"after":[]}]}

- "title": one short line in the imperative, fit for a commit. It is published, so it must not quote a chat.
- "objective": all that the agent is to do, with the names and interfaces that it shares with other tracks.
- "paths": files or folders from the top of the repository. * matches within a name, ** matches any folders, and "." is everything. Nothing in .git.
- "after": the tracks that it waits for. Tracks are numbered from 1 by position.
- "agent": optional. The name of one of the repository's custom agents, if one suits the track or is asked for.

${TASK_RULE}

${UNTRUSTED_DATA_RULE}`;

const PlannerAnswer = z.object({
  tracks: z
    .array(
      z.object({
        title: z.string().trim().min(1),
        objective: z.string().trim().min(1),
        paths: z.array(z.string()).min(1),
        after: z.array(z.number().int()).nullish(),
        agent: z.string().nullish(),
      }),
    )
    .min(1),
});

interface PlanRequest {
  repo: string;
  /** The branch that the work is to be merged into. */
  branch: string;
  objective: string;
  background?: Background;
  earlier?: Plan;
  /** What the requester wants changed in `earlier`. */
  revision?: string;
}

/**
 * Asks a model with read-only tools for a plan, and validates it. After an invalid plan the model is shown the error
 * and tries once more; a second one throws `model_failed`.
 */
export async function proposePlan(context: InstructionPorts, files: Files, request: PlanRequest): Promise<Plan> {
  const [agents, paths] = await Promise.all([readAgents(files), files.list()]);
  const { repo, branch } = request;
  const { text: instructions, tools } = await followInstructions(
    context,
    { repo, branch, paths: pathsInHand(objectiveOf(request)), reader: "coding-agent" },
    [...fileTools(() => Promise.resolve(files)), ...issueTools(context.github, repo)],
  );
  const skills = await offerSkills(context, { repo, branch, asked: objectiveOf(request) });
  const system = paragraphs(SYSTEM, instructions, skills.text);
  return context.agent.turn({ system, tools: [...tools, ...skills.tools] }, async (session) => {
    const watched = watchInput(withImages(session, request.background?.images));
    const plan = await askForJson(watched, promptOf(request, paths, agents), schemaOf(objectiveOf(request), agents));
    const { gaps } = watched;
    return gaps.length > 0 ? { ...plan, gaps, remarks: [...plan.remarks, describeGaps(gaps)] } : plan;
  });
}

/** Attaches the images to the first prompt that is sent. */
function withImages(session: Session, images: Prompt["images"] = []): Pick<Session, "send"> {
  const unsent = [...images];
  return { send: (prompt) => session.send({ ...prompt, images: unsent.splice(0) }) };
}

/**
 * Appends the revision to the objective, because it may be a constraint for every track, such as "add no dependency".
 */
function objectiveOf({ objective, earlier, revision }: PlanRequest): string {
  return revision ? paragraphs(earlier?.objective ?? objective, `Revised: ${revision}`) : objective;
}

function promptOf(
  { objective, background, earlier, revision }: PlanRequest,
  paths: string[],
  agents: Map<string, CustomAgent>,
): string {
  const asked = paragraphs(objective, revision).toLowerCase();
  const usable = [...agents.values()]
    .filter(
      ({ name, failureReason, modelInvocable }) => !failureReason && (modelInvocable === true || asked.includes(name)),
    )
    .slice(0, MAX_AGENTS);
  const described = usable.map(
    ({ name, description = "", tools }) => `${name} (tools: ${tools.join(", ") || "none"}) ${clip(description, 300)}`,
  );
  return paragraphs(
    dataBlock("files", formatFileTree(paths, "", 2)),
    usable.length > 0 ? dataBlock("custom agents", described.join("\n")) : "The repository has no custom agents.",
    background?.text,
    earlier && dataBlock("earlier plan", JSON.stringify({ tracks: earlier.tracks })),
    `The objective:\n${objective}`,
    revision &&
      `Revise the earlier plan as follows. Keep the rest as it is, and answer with the whole plan.\n${revision}`,
  );
}

function schemaOf(objective: string, agents: Map<string, CustomAgent>): z.ZodType<Plan> {
  return PlannerAnswer.transform(({ tracks }, context) => {
    const drafts = tracks.map(({ after, agent, ...track }, at) => {
      const name = agent?.trim().replace(/^@/, "").toLowerCase();
      return { number: at + 1, ...track, after: after ?? [], ...(name && { agent: name }) };
    });
    try {
      const plan = { ...checkPlan(objective, drafts), isProposed: true };
      checkAgents(plan, agents);
      return plan;
    } catch (error) {
      if (!hasCode(error, "usage", "too_large")) throw error;
      context.addIssue({ code: "custom", message: error.message });
      return z.NEVER;
    }
  });
}
