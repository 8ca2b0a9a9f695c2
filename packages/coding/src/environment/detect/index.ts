import { posix } from "node:path";
import { inlineCode } from "@jumpseat/core";
import type { Project } from "../project.ts";
import { depthOf, filesIn, foldersWith, UnreadableFile, type RepoFiles } from "../repo-files.ts";
import { detectCargo } from "./cargo.ts";
import { detectGo } from "./go.ts";
import { C_SOURCE, detectMake } from "./make.ts";
import { detectNode } from "./node.ts";
import { detectPython } from "./python.ts";

const MAX_DEPTH = 3;
const MAX_PROJECTS = 12;
/** A manifest in one of these folders supports the repository's projects, and is not one of them. */
const SUPPORTING = /(?:^|\/)(?:_*tests?_*|e2e|docs?|bench(?:es|marks?)?|fuzz|playground)(?:\/|$)/i;

interface Ecosystem {
  manifest: RegExp;
  /** Sees the files of one folder. `members` are the folders below it that the project includes. */
  detect: (files: RepoFiles) => (Project & { members?: string[] }) | undefined;
  /** Whether a project's tests include those of every folder below it. */
  isRecursive?: boolean;
}

const ECOSYSTEMS: Ecosystem[] = [
  { manifest: /^package\.json$/, detect: detectNode },
  { manifest: /^(?:pyproject\.toml|setup\.py|requirements\.txt)$/, detect: detectPython, isRecursive: true },
  { manifest: /^go\.mod$/, detect: detectGo },
  { manifest: /^Cargo\.toml$/, detect: detectCargo },
];
const MAKE: Ecosystem = { manifest: /^(?:GNUm|M|m)akefile$/, detect: detectMake, isRecursive: true };

export interface Detection {
  /** Outermost first. */
  projects: Project[];
  /** Why some tests may have been missed, as Markdown sentences. */
  problems: string[];
}

export function detectProjects(files: RepoFiles): Detection {
  const problems: string[] = [];
  const found = ECOSYSTEMS.flatMap((ecosystem) => projectsOf(ecosystem, files, problems));
  // Beside another ecosystem, a Makefile mostly wraps that one's commands and needs tools that are not installed.
  const hasOwnTests = found.some(({ folder, verify }) => verify && folder === ".");
  if (!hasTests(found) || (!hasOwnTests && files.paths.some((path) => C_SOURCE.test(path))))
    found.push(...projectsOf(MAKE, files, problems));
  // Python scripts need no manifest.
  const scripts = found.length === 0 && problems.length === 0 ? detectPython(files) : undefined;
  if (scripts?.verify) found.push(scripts);

  const projects = found.sort((a, b) => depthOf(a.folder) - depthOf(b.folder));
  if (projects.length > MAX_PROJECTS)
    problems.push(
      `Only ${MAX_PROJECTS} of the ${projects.length} projects are tested. The operator can set \`verify\` in jumpseat.yml.`,
    );
  return { projects: projects.slice(0, MAX_PROJECTS), problems };
}

const hasTests = (projects: Project[]): boolean => projects.some(({ verify }) => verify);

function projectsOf({ manifest, detect, isRecursive }: Ecosystem, files: RepoFiles, problems: string[]): Project[] {
  const projects: Project[] = [];
  const included = new Set<string>();
  for (const folder of foldersWith(files, manifest)) {
    const isInside = (outer: Project): boolean => outer.folder === "." || folder.startsWith(`${outer.folder}/`);
    if (depthOf(folder) > MAX_DEPTH || SUPPORTING.test(folder) || included.has(folder)) continue;
    if (isRecursive && projects.some(isInside)) continue;
    try {
      const detected = detect(filesIn(files, folder));
      if (!detected) continue;
      const { members = [], ...project } = detected;
      for (const member of members) included.add(posix.join(folder, member));
      if (folder === "." || project.verify) projects.push({ ...project, folder });
    } catch (error) {
      if (!(error instanceof UnreadableFile)) throw error;
      const path = inlineCode(posix.join(folder, error.path));
      problems.push(`${path} is not valid or is a link, so its project's commands are not known.`);
    }
  }
  return projects;
}
