/**
 * Counts the instruction files, prompt files, agents and skills under a folder that load, and lists those that are
 * refused. The folder may be a repository, or a collection such as github/awesome-copilot, which keeps them outside
 * `.github`. With `--json` it prints what was read from each file instead.
 */
import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { parseArgs } from "node:util";
import { customizationKind, parseCustomization } from "@jumpseat/toolkit";

/** Where the file would be in a repository that uses it. */
function installedPath(path: string): string {
  const name = basename(path);
  if (name === "SKILL.md") return `.github/skills/${basename(dirname(path))}/${name}`;
  const kind = /\.(instruction|prompt|agent)s?\.md$/.exec(name)?.[1];
  return kind ? `.github/${kind}s/${name}` : path;
}

const { values, positionals } = parseArgs({ options: { json: { type: "boolean" } }, allowPositionals: true });
const [folder] = positionals;
if (!folder) {
  console.error("Usage: tsx scripts/count-customizations.ts <folder> [--json]");
  process.exit(2);
}

const results = readdirSync(folder, { recursive: true, withFileTypes: true })
  .filter((entry) => entry.isFile())
  .map((entry) => relative(folder, join(entry.parentPath, entry.name)))
  .filter((path) => customizationKind(installedPath(path)) && !path.includes("node_modules/"))
  .sort()
  .map((path) => {
    const bytes = readFileSync(join(folder, path));
    return { ...parseCustomization(installedPath(path), { bytes, size: bytes.length }), path };
  });

if (values.json) console.log(JSON.stringify(results, null, 2));
else {
  const refused = results.filter((file) => file.kind === "refused");
  for (const kind of ["instructions", "prompt", "agent", "skill"]) {
    const loaded = results.filter((file) => file.kind === kind);
    console.log(`${kind}: ${loaded.length} loaded, ${refused.filter(({ of }) => of === kind).length} refused`);
  }
  for (const { path, reason } of refused) console.log(`${path}: ${reason}`);
}
