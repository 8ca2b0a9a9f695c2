/** Chooses the models of a fleet's planner and of its tracks. */
import { inlineCode, JumpseatError, messageOf, type FleetModels, type Model, type TaskContext } from "@jumpseat/core";
import { findModel } from "@jumpseat/toolkit";
import type { FleetProgress } from "../progress.ts";

type Role = keyof FleetModels;

const OPTION_OF = { planner: "planner-model", tracks: "track-model" } as const;

/**
 * Takes each role's model from its own option, then from `--model`, then from `configured`. A role with none uses the
 * requester's usual model. It throws if the requester's account lacks one of them.
 */
export async function chooseModels(
  { agent, command: { options } }: Pick<TaskContext, "agent" | "command">,
  configured: FleetModels = {},
): Promise<FleetModels> {
  const nameOf = (role: Role): string | undefined => options[OPTION_OF[role]] ?? options.model ?? configured[role];
  const available = (nameOf("planner") ?? nameOf("tracks")) ? await agent.models() : undefined;
  const choose = (role: Role): string | undefined => {
    const name = nameOf(role);
    if (!name || !available) return name;
    return (options[OPTION_OF[role]] ?? options.model)
      ? findModel(available, name).id
      : findSetting(available, name, role);
  };
  // Even if both roles have their own, this one writes the commit messages.
  if (options.model && available) findModel(available, options.model);
  return { planner: choose("planner"), tracks: choose("tracks") };
}

function findSetting(available: Model[], name: string, role: Role): string {
  try {
    return findModel(available, name).id;
  } catch (cause) {
    const source = `Jumpseat's operator chose it in \`fleetModels.${role}\`, and \`--${OPTION_OF[role]}\` overrides that.`;
    throw new JumpseatError("settings", `${messageOf(cause)} ${source}`, { cause });
  }
}

/** The same ports, whose turns use `model`. A session that names its own, as a custom agent's may, keeps that. */
export function withModel<Ports extends Pick<TaskContext, "agent">>(context: Ports, model?: string): Ports {
  const { agent } = context;
  const turn: typeof agent.turn = (options, work) => agent.turn({ ...options, model: options.model ?? model }, work);
  return { ...context, agent: { ...agent, turn } };
}

/** The models of a plan, in Markdown and for the API. There, null is Copilot's default, or a planner that took no part. */
export function reportModels(
  { settings }: Pick<TaskContext, "settings">,
  { models, plan }: Pick<FleetProgress, "models" | "plan">,
): { markdown: string; data: Record<Role, string | null> } {
  const planner = models?.planner ?? settings.model;
  const tracks = models?.tracks ?? settings.model;
  const named = (model?: string): string => (model ? inlineCode(model) : "Copilot's default model");
  const exception = plan.tracks.some(({ agent }) => agent) ? ", unless a custom agent names its own" : "";
  const subject = plan.tracks.length === 1 ? "The track runs" : "The tracks run";
  const sentences = [
    plan.isProposed && `Planned by ${named(planner)}.`,
    plan.tracks.length > 0 && `${subject} on ${named(tracks)}${exception}.`,
  ];
  return {
    markdown: sentences.filter(Boolean).join(" "),
    data: { planner: plan.isProposed ? (planner ?? null) : null, tracks: tracks ?? null },
  };
}
