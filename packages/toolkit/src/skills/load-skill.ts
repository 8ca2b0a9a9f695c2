import { posix } from "node:path";
import { clip, count, inlineCode, JumpseatError, tool, type Tool } from "@jumpseat/core";
import { z } from "zod";
import type { Skill } from "../customizations/formats/index.ts";
import type { CustomizationSource } from "../customizations/source.ts";
import { showFile } from "../files/file-text.ts";
import { paragraphs } from "../prompts/text.ts";

export const LOAD_SKILL = "load_skill";

const MAX_LISTED_FILES = 200;
const MAX_COPIED_FILES = 100;
const MAX_COPIED_BYTES = 2 * 1024 * 1024;
const SCRIPT = /^scripts\/|\.(?:sh|bash|py|[cm]?[jt]s|rb|pl|ps1)$/i;

const NO_SANDBOX =
  "You have no sandbox here, so you cannot run the skill's scripts or commands, only read them. " +
  "If a step depends on one, say that it was not run, and never make up its output.";

/** A file in a skill's folder. Its path starts there. */
export interface SkillFile {
  path: string;
  bytes: Uint8Array;
  isExecutable: boolean;
}

/** Puts a skill's files in the sandbox, and returns their folder there. */
export type CopyToSandbox = (name: string, files: SkillFile[]) => Promise<string>;

interface LoadSkillOptions {
  source: Pick<CustomizationSource, "list" | "read">;
  skills: Skill[];
  copyToSandbox?: CopyToSandbox;
  onUse: (skill: Skill) => void;
}

/** The tool that gives the model a skill's instructions, or one of the files in its folder. */
export function loadSkillTool(options: LoadSkillOptions): Tool {
  const { source, skills, onUse } = options;
  return tool({
    name: LOAD_SKILL,
    description: "Loads one of the repository's skills. With `file`, reads one of that skill's own files instead.",
    parameters: z.object({
      name: z.string().min(1).max(200),
      file: z.string().max(1000).optional().describe("A path from the skill's folder, such as references/api.md"),
      start_line: z.number().int().min(1).optional().describe("The first line of `file` to give, counting from 1"),
    }),
    label: ({ name, file }) => (file ? `Reading ${file} of the skill ${name}` : `Loading the skill ${name}`),
    async run({ name, file, start_line = 1 }) {
      const skill = skills.find((each) => each.name === name.trim().toLowerCase());
      if (!skill) {
        const names = skills.map((each) => each.name).join(", ");
        throw new JumpseatError("not_found", `There is no skill ${inlineCode(name)}. There are: ${names}.`);
      }
      const text = await (file ? showSkillFile(source, skill, file, start_line) : showSkill(options, skill));
      onUse(skill);
      return text;
    },
  });
}

async function showSkill(options: LoadSkillOptions, skill: Skill): Promise<string> {
  const files = options.source.list(skill.folder).filter(({ path }) => path !== skill.path);
  const names = files.map(({ path }) => pathInSkill(skill, path));
  const hasScripts = files.some(({ path, isExecutable }) => isExecutable || SCRIPT.test(pathInSkill(skill, path)));
  const more = names.length > MAX_LISTED_FILES ? `\n[And ${count(names.length - MAX_LISTED_FILES, "more file")}]` : "";
  return paragraphs(
    `# The skill ${skill.name}`,
    skill.body,
    names.length > 0 &&
      `# Its files, to read with ${LOAD_SKILL}'s \`file\`\n${names.slice(0, MAX_LISTED_FILES).join("\n")}${more}`,
    options.copyToSandbox
      ? hasScripts && (await copyScripts(options.source, skill, options.copyToSandbox))
      : NO_SANDBOX,
  );
}

/** Copies the whole folder, because a script may need any file in it. Returns what to tell the model. */
async function copyScripts(source: LoadSkillOptions["source"], skill: Skill, copy: CopyToSandbox): Promise<string> {
  const listed = source.list(skill.folder);
  const cannotRun = (why: string): string => `Its scripts cannot be run. ${why} Say so if a step depends on one.`;
  if (listed.length > MAX_COPIED_FILES || listed.reduce((sum, { size }) => sum + size, 0) > MAX_COPIED_BYTES)
    return cannotRun(`Its folder has over ${MAX_COPIED_FILES} files or ${MAX_COPIED_BYTES / 2 ** 20} MB.`);

  const missing: string[] = [];
  const files = await Promise.all(
    listed.map(async ({ path, isExecutable }) => {
      try {
        return [{ path: pathInSkill(skill, path), isExecutable, bytes: await source.read(path) }];
      } catch (error) {
        if (!(error instanceof JumpseatError)) throw error;
        missing.push(`${pathInSkill(skill, path)} is missing there. ${error.message}`);
        return [];
      }
    }),
  );
  const folder = await copy(skill.name, files.flat());
  return [
    `The skill's files are in ${folder}, which only bash can reach. Run its scripts from there.`,
    `Do not use those in the repository's ${skill.folder}, which may have been changed.`,
    ...missing.sort(),
  ].join("\n");
}

async function showSkillFile(
  source: LoadSkillOptions["source"],
  skill: Skill,
  file: string,
  firstLine: number,
): Promise<string> {
  // Skills name their files from their own folder, or from the top of the repository.
  const written = posix.normalize(file);
  const path = written.startsWith(`${skill.folder}/`) ? written : posix.join(skill.folder, written);
  if (posix.isAbsolute(written) || !path.startsWith(`${skill.folder}/`))
    throw new JumpseatError("forbidden", `${inlineCode(clip(file, 200))} is not in the skill's folder.`);
  const bytes = await source.read(path);
  const read = (): Promise<{ bytes: Uint8Array; size: number }> => Promise.resolve({ bytes, size: bytes.length });
  return showFile({ read }, pathInSkill(skill, path), firstLine, Infinity);
}

const pathInSkill = ({ folder }: Skill, path: string): string => path.slice(folder.length + 1);
