// Writes the tables of the command and settings references from the code. With --check it fails if they are stale.
import { readFileSync, writeFileSync } from "node:fs";
import { environmentSchema, fileSchema } from "@jumpseat/config";
import { OPTIONS } from "@jumpseat/core";
import { COMMANDS } from "@jumpseat/tasks";
import { format, resolveConfig } from "prettier";
import { z } from "zod";

const code = (text) => (text === "" ? "" : `\`${text}\``);
const cell = (text) => text.replaceAll("|", "\\|").replace(/(`[^`]*`)|[<*]/g, (mark, span) => span ?? `\\${mark}`);
const table = (head, rows) =>
  [head, head.map(() => "---"), ...rows].map((row) => `| ${row.map(cell).join(" | ")} |`).join("\n");

/** One row for each described value in a JSON Schema, under its dotted path. */
function settingRows(schema, path = "") {
  const children = [
    ...Object.entries(schema.properties ?? {}).map(([key, child]) => [path ? `${path}.${key}` : key, child]),
    ...(schema.items?.properties ? [[`${path}[]`, schema.items]] : []),
    ...(typeof schema.additionalProperties === "object" ? [[`${path}.<name>`, schema.additionalProperties]] : []),
  ];
  const below = children.flatMap(([name, child]) => settingRows(child, name));
  if (below.length > 0 || !schema.description) return below;
  return [
    [code(path), code(typeof schema.default === "object" ? "" : String(schema.default ?? "")), schema.description],
  ];
}

const settings = (schema) =>
  table(["Name", "Default", "Meaning"], settingRows(z.toJSONSchema(schema, { io: "input" })));

const TABLES = {
  commands: table(
    ["Command", "Result"],
    COMMANDS.flatMap(({ name, forms }) => forms.map(([args, summary]) => [code(`${name} ${args}`.trim()), summary])),
  ),
  options: table(
    ["Option", "Meaning"],
    Object.entries(OPTIONS).map(([name, { value = "", summary }]) => [code(`--${name} ${value}`.trim()), summary]),
  ),
  environment: settings(environmentSchema),
  file: settings(fileSchema),
};

for (const filepath of ["docs/commands.md", "docs/settings.md"]) {
  const current = readFileSync(filepath, "utf8");
  const filled = current.replace(
    /(<!-- generated: (\w+) -->)[^]*?(<!-- end -->)/g,
    (_, start, name, end) => `${start}\n\n${TABLES[name]}\n\n${end}`,
  );
  const wanted = await format(filled, { ...(await resolveConfig(filepath)), filepath });
  if (wanted === current) continue;
  if (process.argv.includes("--check")) {
    console.error(`${filepath} is stale. Run \`npm run references\`.`);
    process.exitCode = 1;
  } else {
    writeFileSync(filepath, wanted);
  }
}
