// Usage: npm run bench:fixes -- [--show] <repository path>@<commit of a bug fix>…
// `--show` also prints each chat message and pull request.
import { parseArgs } from "node:util";
import buildProgram from "../../test/support/build.ts";
import { readKnownFix } from "./known-fix.ts";
import { replay, type Replay } from "./replay.ts";
import { describeResults, missOf } from "./results.ts";

/** The share of the fixes that must end verified and proven. */
const TARGET = 6 / 8;

const { values, positionals } = parseArgs({ options: { show: { type: "boolean" } }, allowPositionals: true });
if (positionals.length === 0) {
  console.error("Name at least one fix, as <repository path>@<commit>. docs/proof.md has an example.");
  process.exit(2);
}
const fixes = positionals.map(readKnownFix);
if (!process.env.JUMPSEAT_PROGRAM) process.on("exit", buildProgram());

const replays: Replay[] = [];
for (const fix of fixes) {
  const result = await replay(fix);
  replays.push(result);
  console.error(`${fix.name}: ${missOf(result) ?? "verified and proven"}`);
  if (values.show) console.log(`# ${fix.name}\n\n${result.first.text}\n\n---\n\n${result.pull?.body ?? ""}\n`);
}
console.log(await describeResults(replays));
process.exit(replays.filter((each) => !missOf(each)).length >= TARGET * fixes.length ? 0 : 1);
