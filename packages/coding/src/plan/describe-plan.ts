import { clip, count, escapeMarkdown, inlineCode } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import type { Plan, Track } from "../types.ts";

const MAX_OBJECTIVE = 500;

/**
 * Formats a plan for approval, as short lines that fit a phone and not as a table. Every path is shown, because the
 * paths are what the requester approves.
 */
export function describePlan({ objective, tracks, remarks }: Plan): string {
  return paragraphs(
    `**Plan: ${count(tracks.length, "track")}**\n${escapeMarkdown(clip(objective, MAX_OBJECTIVE))}`.trimEnd(),
    ...tracks.map(describeTrack),
    ...remarks,
  );
}

/** A lint plan's objectives are the agents' prompts. The requester needs only their first line and the titles. */
export function withoutPrompts(plan: Plan): Plan {
  const [objective = ""] = plan.objective.split("\n");
  return { ...plan, objective, tracks: plan.tracks.map((track) => ({ ...track, objective: track.title })) };
}

function describeTrack({ number, title, objective, paths, after, agent }: Track): string {
  const addsToTitle = objective.replaceAll("`", "").replace(/\.$/, "") !== title;
  const facts = [
    `Owns ${paths.map((path) => (path === "." ? "the whole repository" : inlineCode(path))).join(", ")}`,
    after.length > 0 && `after ${after.join(", ")}`,
    agent && `by ${inlineCode(`@${agent}`)}`,
  ];
  return [
    `**${number}. ${escapeMarkdown(title)}**`,
    addsToTitle && escapeMarkdown(clip(objective, MAX_OBJECTIVE)),
    facts.filter(Boolean).join(" · "),
  ]
    .filter(Boolean)
    .join("\n");
}
