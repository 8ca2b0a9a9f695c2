/** Checks a recording of the fakes' traffic against an OpenAPI file. docs/testing.md gives the method. */

import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { parse as parseYaml } from "yaml";
import type { Exchange } from "../packages/fakes/src/recording.ts";
import { checkExchange } from "./spec/check.ts";
import { Specification } from "./spec/specification.ts";

const USAGE = "Usage: tsx scripts/check-spec.ts <specification> <recording> [--base /api/v3] [--ignore <pattern>]...";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { base: { type: "string", default: "" }, ignore: { type: "string", multiple: true, default: [] } },
});
const [specFile, recordingFile] = positionals;
if (!specFile || !recordingFile) {
  console.error(USAGE);
  process.exit(2);
}

const source = readFileSync(specFile, "utf8");
const spec = new Specification(
  specFile.endsWith(".json") ? JSON.parse(source) : parseYaml(source, { maxAliasCount: -1 }),
);
const exchanges = readFileSync(recordingFile, "utf8")
  .split("\n")
  .filter(Boolean)
  .map((line) => JSON.parse(line) as Exchange)
  .filter(({ path }) => path.startsWith(`${values.base}/`));

const operations = new Set<string>();
const counts = new Map<string, number>();
for (const exchange of exchanges) {
  const { operation, findings } = checkExchange(spec, { ...exchange, path: exchange.path.slice(values.base.length) });
  operations.add(operation);
  for (const line of findings.map((finding) => `${operation} ${finding}`))
    counts.set(line, (counts.get(line) ?? 0) + 1);
}

const ignored = values.ignore.map((pattern) => new RegExp(pattern));
const shown = [...counts].filter(([line]) => !ignored.some((pattern) => pattern.test(line))).sort();
for (const [line, times] of shown) console.log(`${line} (${times})`);
console.log(
  `${exchanges.length} calls, ${operations.size} operations, ${shown.length} findings, ${counts.size - shown.length} ignored`,
);
// A recording with no calls under the base has checked nothing.
process.exitCode = shown.length > 0 || exchanges.length === 0 ? 1 : 0;
