import { clip } from "@jumpseat/core";
import type { Skill } from "../customizations/formats/index.ts";
import { takeWithinLimit } from "../prompts/text.ts";

/** Descriptions are shortened in these steps until the list fits. Past the last one, skills are left out. */
const DESCRIPTION_LENGTHS = [Infinity, 400, 200, 100];

/** One line for each of the first skills, within `limit` characters. */
export function listSkills(skills: Pick<Skill, "name" | "description">[], limit: number): string[] {
  let lines: string[] = [];
  for (const length of DESCRIPTION_LENGTHS) {
    const all = skills.map(({ name, description }) => `- ${name}: ${clip(description, length)}`);
    lines = takeWithinLimit(all, limit);
    if (lines.length === skills.length) break;
  }
  return lines;
}
