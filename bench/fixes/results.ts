import { format } from "prettier";
import type { Replay } from "./replay.ts";

const HEAD = [
  "Repository",
  "Language",
  "Detected commands",
  "Verified",
  "Proof",
  "Time",
  "To the agent: first, second",
];

const seconds = (ms: number) => `${(ms / 1000).toFixed(1)} s`;
const row = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;

/** Why the replay is a miss, or undefined if it ended in a verified, proven pull request that holds just the fix. */
export function missOf({ first, pull, isExact, wasRefused }: Replay): string | undefined {
  if (!pull) return first.text.replaceAll(/\s+/g, " ").slice(0, 400);
  if (!isExact) return "The pull request's files differ from those of the real fix.";
  if (first.data.verified && first.data.proof === "proven") return undefined;
  const warnings = first.text.match(/^(?:⚠️|No proof).*/gmu) ?? ["The result gives no reason."];
  return [...warnings, ...(wasRefused ? ["The benchmark refused a host other than npm's registry."] : [])].join(" ");
}

function describeSpeedUp({ first, second }: Replay): string {
  if (!first.msToAgent || !second.msToAgent) return "";
  const ratio = first.msToAgent / second.msToAgent;
  return `${seconds(first.msToAgent)}, ${seconds(second.msToAgent)}: ${ratio.toFixed(1)} ×`;
}

function cellsOf(replay: Replay): string[] {
  const { fix, first } = replay;
  const { setup, verify } = first.data?.commands ?? {};
  return [
    `${fix.name} \`${fix.commit.slice(0, 7)}\``,
    fix.language,
    [setup, verify].flatMap((used) => (used ? `\`${used.command.replaceAll("\n", "; ")}\`` : [])).join(", "),
    first.data?.verified ? "yes" : "**no**",
    first.data?.proof ?? "",
    seconds(first.ms),
    describeSpeedUp(replay),
  ];
}

/** The table, the total and the reason for each miss, in Markdown. */
export function describeResults(replays: Replay[]): Promise<string> {
  const misses = replays.filter(missOf).map((replay) => `- ${replay.fix.name}: ${missOf(replay)}`);
  const table = [HEAD, HEAD.map(() => "-"), ...replays.map(cellsOf)].map(row);
  const total = `${replays.length - misses.length} of ${replays.length} are verified and proven.`;
  return format([...table, "", total, "", ...misses].join("\n"), { parser: "markdown" });
}
