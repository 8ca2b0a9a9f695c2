import { readFileSync, writeFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { format, resolveConfig } from "prettier";
import type { ResultRow } from "./figures.ts";

const PAGE = "docs/performance.md";
const BLOCK = /(?<=<!-- generated: bench -->\n)[^]*?(?=<!-- end -->)/;
const HEAD = ["| Name | Measure | Figure | Target | Result |", "| - | - | - | - | - |"];

/** The table's lines, by the name of their measure. */
export type TableLines = Record<string, string[]>;

export function linesOf(name: string, rows: ResultRow[]): string[] {
  return rows.map(({ what, figure, target = "", met }, index) => {
    const result = met === undefined ? "" : met ? "met" : "**missed**";
    return `| ${[index === 0 ? `\`${name}\`` : "", what, figure, target, result].join(" | ")} |`;
  });
}

export function table(lines: TableLines): Promise<string> {
  const machine = `${cpus().length} cores of an ${cpus()[0].model}, ${(totalmem() / 2 ** 30).toFixed(0)} GB`;
  const text = [`Measured on ${machine}, Node ${process.version}.`, "", ...HEAD, ...Object.values(lines).flat()];
  return format(text.join("\n"), { parser: "markdown" });
}

/** Replaces these measures' lines in the manual, and keeps those of the others. */
export async function writePage(names: string[], lines: TableLines): Promise<void> {
  const page = readFileSync(PAGE, "utf8");
  const kept = (name) => new RegExp(`^\\| \`${name}\`.*(\\n\\|  .*)*`, "m").exec(BLOCK.exec(page)[0])?.[0] ?? [];
  const block = await table(Object.fromEntries(names.map((name) => [name, lines[name] ?? kept(name)])));
  const updated = page.replace(BLOCK, () => `\n${block}\n`);
  writeFileSync(PAGE, await format(updated, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
}
