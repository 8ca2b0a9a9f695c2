import { namedPaths, paragraphs } from "@jumpseat/toolkit";
import type { Plan, Track } from "../types.ts";
import { checkPlan, checkSize, noSuchTrack } from "./check.ts";
import { parseDependencies, type Dependencies } from "./dependencies.ts";
import { transitiveDependencies } from "./graph.ts";
import { splitList, type ListItem } from "./split-list.ts";

/** Matches a custom agent's `@name`. In backticks the name must have a hyphen, because `@Injectable` is code. */
const AGENT = /(?<![^\s([])(?:@([a-z][\w-]{0,63})(?![\w/(-]|\.\w)|`@([a-z]\w{0,30}-[\w-]{1,32})`)/gi;
/** Words that follow `@` in JSDoc, TypeScript or CSS, and so are not agent names. */
const TAG = /^(?:ts-.*|param|returns?|throws|deprecated|override|media|import|font-face|example|todo)$/i;

interface TrackDraft extends Dependencies {
  label?: number;
  paths: string[];
}

/**
 * Turns a list in which every item names a path into a validated plan, without a model. Returns undefined for any other
 * text, which then goes to the planner.
 */
export function parsePlan(text: string): Plan | undefined {
  const list = splitList(text);
  if (!list) return undefined;
  const drafts = list.items.map(draftOf);
  if (!drafts.every((draft) => draft !== undefined)) return undefined;
  checkSize(drafts.length);
  const tracks = drafts.map((draft, at) => trackOf(draft, at + 1, drafts));
  const awaitsOthers = ({ number }: Track): boolean => drafts[number - 1]?.groups.includes("others") ?? false;
  for (const track of tracks.filter(awaitsOthers)) {
    // "The others" excludes tracks that also wait for the others, and tracks that depend on this one.
    const others = tracks.filter(
      (other) => !awaitsOthers(other) && !transitiveDependencies(other, tracks).has(track.number),
    );
    track.after.push(...others.map(({ number }) => number));
  }
  const objective = paragraphs(list.before.trim().replace(/:$/, ""), list.after.trim());
  return checkPlan(objective || tracks.map(({ title }) => title).join("; "), tracks);
}

function draftOf({ label, text }: ListItem): TrackDraft | undefined {
  const dependencies = parseDependencies(text.trim());
  const paths = namedPaths(dependencies?.rest ?? "");
  return dependencies && paths.length > 0 ? { ...dependencies, label, paths } : undefined;
}

function trackOf({ rest, paths, numbers, groups }: TrackDraft, number: number, drafts: TrackDraft[]): Track {
  // Markdown allows every item to be numbered "1.". If numbers repeat, a dependency refers to an item's position.
  const labelled = new Set(drafts.map(({ label }) => label)).size === drafts.length;
  const after = numbers.map((wanted) => {
    const at = drafts.findIndex(({ label }, at) => (labelled ? (label ?? at + 1) : at + 1) === wanted);
    if (at < 0) throw noSuchTrack(number, wanted);
    return at + 1;
  });
  const above = drafts.slice(0, number - 1).map((_, at) => at + 1);
  if (groups.includes("above")) after.push(...above);
  if (groups.includes("previous")) after.push(...above.slice(-1));
  const agent = [...rest.matchAll(AGENT)]
    .map(([, plain, quoted]) => plain ?? quoted)
    .find((name) => !TAG.test(name ?? ""));
  const objective = (agent ? withoutMention(rest, agent) : rest).replace(/[,;]$/, "");
  return {
    number,
    title: titleOf(objective),
    objective,
    paths,
    after,
    ...(agent && { agent: agent.toLowerCase() }),
  };
}

/** Removes the agent's mention from the start or end of the text, or from parentheses. Mid-sentence it is kept. */
function withoutMention(text: string, agent: string): string {
  const name = `\`?@${agent}\`?`;
  const standalone = new RegExp(
    ` ?\\((?:\\w{1,5} )?${name}\\)|^${name}[:,]? |,? (?:(?:with|by|using|use|as) )?${name}\\.?$`,
  );
  return text.replace(standalone, "").trim();
}

function titleOf(objective: string): string {
  const [line = ""] = objective.split("\n");
  return line
    .replaceAll("`", "")
    .trim()
    .replace(/(?<!\.)[.:]$/, "");
}
