// Runs `analyze` through the built program on real repositories, with a scripted model that uses all four tools.
// Usage: tsx bench/analyze.ts <git directory>...
import { execFileSync } from "node:child_process";
import { cpus } from "node:os";
import { MINUTE } from "@jumpseat/core";
import { waitFor } from "../test/support/program.ts";
import { World } from "../test/support/world.ts";

const CALLS = [
  { name: "list_structure", arguments: { depth: 3 } },
  { name: "find_files", arguments: { pattern: "readme*" } },
  { name: "read_file", arguments: { path: "package.json" } },
  { name: "count_usage", arguments: { pattern: String.raw`\bfunction\b`, file_pattern: "*.{js,ts}" } },
];

const gitDirs = process.argv.slice(2);
if (gitDirs.length === 0) throw new Error("Name the git directories to analyze.");

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
const world = await World.create();
try {
  // One tool call per model request, so that the gap between two requests is that tool's duration.
  world.model.script = ({ toolResults: { length } }) =>
    length < CALLS.length ? { toolCalls: [CALLS[length]] } : "## Project Overview\n\nA scripted report.";
  await world.start();
  for (const [index, gitDir] of gitDirs.entries()) {
    const name = `bench/repo-${index}`;
    world.github.serveGit(name, gitDir);
    const size = execFileSync("git", ["--git-dir", gitDir, "count-objects", "-vH"], { encoding: "utf8" });
    console.log(`\n${gitDir}, ${/size-pack: (.*)/.exec(size)[1]} of history`);
    for (const mirror of ["no mirror", "mirror"]) await measure(name, mirror);
  }
} finally {
  await world.close();
}

async function measure(name: string, mirror: string) {
  const before = world.model.requests.length;
  const sentAt = performance.now();
  const ended = world.ended;
  await world.slack.command(`analyze --repo ${name}`);
  await waitFor(() => world.ended > ended, 10 * MINUTE);
  const total = performance.now() - sentAt;
  const requests = world.model.requests.slice(before);
  if (requests.length !== CALLS.length + 1) throw new Error(`The run failed:\n${world.programs[0].stderr}`);

  const seconds = (ms) => `${(ms / 1000).toFixed(2)} s`;
  const files = /Size: (.*)/.exec(requests[0].prompt)[1];
  console.log(
    `  ${files}, ${mirror}: model asked after ${seconds(requests[0].at - sentAt)}, done in ${seconds(total)}`,
  );
  for (const [round, result] of requests.at(-1).toolResults.entries()) {
    const took = seconds(requests[round + 1].at - requests[round].at);
    console.log(`    ${CALLS[round].name}: ${took}, ${result.length} characters, "${result.split("\n")[0]}"`);
  }
}
