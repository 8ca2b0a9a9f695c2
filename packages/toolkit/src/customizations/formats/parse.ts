import { count, hasCode, inlineCode, JumpseatError, type CustomizationKind } from "@jumpseat/core";
import { decodeAnyEncoding } from "../../files/encodings.ts";
import { parseAgent, type CustomAgent } from "./agent.ts";
import { isPathSpecific, parseInstructions, type InstructionFile } from "./instructions.ts";
import { parsePrompt, type PromptFile } from "./prompt.ts";
import { parseSkill, type Skill } from "./skill.ts";

export const MAX_CUSTOMIZATION_BYTES = 256 * 1024;
const MAX_NAME_CHARACTERS = 100;

export type Customization = InstructionFile | PromptFile | CustomAgent | Skill;

export interface RefusedFile {
  kind: "refused";
  of: CustomizationKind;
  path: string;
  /** The name that the prompt, agent or skill would have. */
  name?: string;
  /** A sentence in Markdown, in which the file is "it". */
  reason: string;
}

export interface Customizations {
  instructions: InstructionFile[];
  prompts: PromptFile[];
  agents: CustomAgent[];
  skills: Skill[];
  refused: RefusedFile[];
}

/** `bytes` may be only the start of a file of `size` bytes. */
interface Content {
  bytes: Uint8Array;
  size: number;
}

const NAMED: [Exclude<CustomizationKind, "instructions">, RegExp][] = [
  ["prompt", /^\.github\/prompts\/([^/]+)\.prompt\.md$/i],
  ["agent", /^\.github\/agents\/(?!readme\.md$)([^/]+?)(?:\.agent)?\.md$/i],
  ["skill", /^\.github\/skills\/([^/]+)\/SKILL\.md$/i],
];

/** What the file at this path of a repository is to Copilot, if anything. */
export const customizationKind = (path: string): CustomizationKind | undefined => identify(path)?.kind;

/** The name of the prompt, agent or skill at this path. */
export const customizationName = (path: string): string | undefined => identify(path)?.name;

/** Parses one file, whose path must have a `customizationKind`. A fault in the file is returned, not thrown. */
export function parseCustomization(path: string, content: Content): Customization | RefusedFile {
  const { kind, name = "" } = identify(path) ?? {};
  if (!kind) throw new Error(`${path} is not a customization.`);
  try {
    if (name.length > MAX_NAME_CHARACTERS) {
      throw new JumpseatError("too_large", `Its name is over ${MAX_NAME_CHARACTERS} characters.`);
    }
    if (kind !== "instructions") {
      return { prompt: parsePrompt, agent: parseAgent, skill: parseSkill }[kind](path, name, decodeWhole(content));
    }
    return parseInstructions(path, isPathSpecific(path) ? decodeWhole(content) : decodeStart(content));
  } catch (error) {
    if (!hasCode(error, "usage", "too_large")) throw error;
    return refuseFile(path, error.message);
  }
}

/** Describes a file that could not be read. Its path must have a `customizationKind`. */
export function refuseFile(path: string, reason: string): RefusedFile {
  const { kind, name } = identify(path) ?? {};
  if (!kind) throw new Error(`${path} is not a customization.`);
  return { kind: "refused", of: kind, path, name, reason };
}

/** Parses a repository's files, in the order of their paths. Those of no `customizationKind` are ignored. */
export function parseCustomizations(files: ((Content & { path: string }) | RefusedFile)[]): Customizations {
  const all: Customizations = { instructions: [], prompts: [], agents: [], skills: [], refused: [] };
  const owners = new Map<string, string>();
  // In this order `a.agent.md` wins over `a.md`, and `AGENTS.md` over `CLAUDE.md`.
  for (const content of files.toSorted((a, b) => (a.path < b.path ? -1 : 1))) {
    const { path } = content;
    const { kind, name } = identify(path) ?? {};
    if (!kind) continue;
    const key = `${kind} ${name ?? path.replace(/(?<=^|\/)CLAUDE\.md$/, "AGENTS.md")}`;
    const owner = owners.get(key);
    if (owner) {
      all.refused.push(refuseFile(path, `${inlineCode(owner)} takes its place.`));
      continue;
    }
    const file = "reason" in content ? content : parseCustomization(path, content);
    // A broken agent keeps its name, or one with more tools could silently stand in for it.
    if (name !== undefined || file.kind !== "refused") owners.set(key, path);
    if (file.kind === "instructions") all.instructions.push(file);
    else if (file.kind === "prompt") all.prompts.push(file);
    else if (file.kind === "agent") all.agents.push(file);
    else if (file.kind === "skill") all.skills.push(file);
    else all.refused.push(file);
  }
  return all;
}

function identify(path: string): { kind: CustomizationKind; name?: string } | undefined {
  for (const [kind, pattern] of NAMED) {
    const name = pattern.exec(path)?.[1];
    if (name) return { kind, name: name.toLowerCase().replace(/\s+/g, "-") };
  }
  const isGeneral = /(?:^|\/)(?:AGENTS|CLAUDE)\.md$/.test(path) || /^\.github\/copilot-instructions\.md$/i.test(path);
  return isGeneral || isPathSpecific(path) ? { kind: "instructions" } : undefined;
}

function decodeWhole({ bytes, size }: Content): string {
  if (size > MAX_CUSTOMIZATION_BYTES) {
    throw new JumpseatError("too_large", `It is over ${MAX_CUSTOMIZATION_BYTES / 1024} KB.`);
  }
  return decode(bytes);
}

/** The start of a repository's main instructions is still of use when the file is too long. */
function decodeStart({ bytes, size }: Content): string {
  const start = bytes.subarray(0, MAX_CUSTOMIZATION_BYTES);
  return decode(start) + (size > start.length ? `\n\n[${count(size - start.length, "more byte")} left out]` : "");
}

function decode(bytes: Uint8Array): string {
  const text = decodeAnyEncoding(bytes);
  if (text.includes("\0")) throw new JumpseatError("usage", "It is not a text file.");
  if (text.startsWith("version https://git-lfs.")) throw new JumpseatError("usage", "It is stored in Git LFS.");
  return text;
}
