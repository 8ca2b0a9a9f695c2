import { posix } from "node:path";
import type { TestRunner } from "@jumpseat/core";
import picomatch from "picomatch";
import { z } from "zod";
import type { Project } from "../project.ts";
import { foldersWith, parseFile, type RepoFiles } from "../repo-files.ts";
import { inFolder, runAll } from "../shell.ts";
import { packageManagerOf } from "./node-managers.ts";
import { eslintArguments, runnerOf, testScriptOf } from "./node-scripts.ts";

const strings = z.record(z.string(), z.string().catch("")).catch({});
const globs = z.array(z.string());
const manifestSchema = z.object({
  name: z.string().catch(""),
  main: z.string().catch(""),
  exports: z.unknown().optional(),
  packageManager: z.string().catch(""),
  scripts: strings,
  engines: strings,
  dependencies: strings,
  devDependencies: strings,
  workspaces: z.union([globs, z.object({ packages: globs }).transform(({ packages }) => packages)]).catch([]),
});
const pnpmWorkspaceSchema = z.object({ packages: globs.catch([]) });

type Package = z.infer<typeof manifestSchema> & { folder: string };

/** Detects a package, or a workspace with its `members`. */
export function detectNode(files: RepoFiles): Project & { members: string[] } {
  const root = readPackage(files, ".");
  const members = memberFolders(files, root).map((folder) => readPackage(files, folder));
  const { name, exec, setup, ...manager } = packageManagerOf(files, root.packageManager);
  const tested = [root, ...members].flatMap((each) => {
    const script = testScriptOf(each.scripts);
    return script ? { ...each, script } : [];
  });
  const tests = tested.map(({ folder, script }) =>
    inFolder(folder, script === "test" && name !== "bun" ? `${name} test` : `${name} run ${script}`),
  );
  const test = tested[0]?.folder === "." ? tests[0] : runAll(tests);
  const needsBuild = members.some((member) => isImportedBuilt(member, members, files));
  const buildsFirst =
    needsBuild && root.scripts.build && !/\bbuild\b/.test(`${root.scripts.pretest} ${root.scripts.test}`);
  const runners = tested.flatMap(({ folder, scripts, script }): TestRunner[] => {
    const command = runnerOf(scripts, script, exec);
    return command && !needsBuild ? [{ folder, language: "javascript", command }] : [];
  });
  const lint = linterOf(root, files, exec);
  const hasDependencies = [root, ...members].some((each) => dependenciesOf(each).length > 0);
  return {
    ...manager,
    folder: ".",
    members: members.map(({ folder }) => folder),
    setup: hasDependencies || test ? setup : undefined,
    verify: test && buildsFirst ? `${name} run build && { ${test}; }` : test,
    lint,
    lintsOnlyAtRoot: lint?.command.includes("oxlint"),
    runners,
    exclude: ["node_modules/", ".pnpm-store/", ".pnp.*", "**/.yarn/install-state.gz", "**/.yarn/unplugged/"],
    node: nodeVersions(root, files),
  };
}

function readPackage(files: RepoFiles, folder: string): Package {
  return { ...parseFile(files, posix.join(folder, "package.json"), manifestSchema), folder };
}

function memberFolders(files: RepoFiles, root: Package): string[] {
  const listed = files.paths.includes("pnpm-workspace.yaml")
    ? parseFile(files, "pnpm-workspace.yaml", pnpmWorkspaceSchema).packages
    : root.workspaces;
  const patterns = listed
    .map((glob) => glob.replace(/^(!?)\.\//, "$1").replace(/\/$/, ""))
    .filter((glob) => /[^!]/.test(glob));
  const ignore = patterns.filter((glob) => glob.startsWith("!")).map((glob) => glob.slice(1));
  const isMember = picomatch(
    patterns.filter((glob) => !glob.startsWith("!")),
    { ignore },
  );
  return foldersWith(files, /^package\.json$/).filter((folder) => folder !== "." && isMember(folder));
}

const dependenciesOf = (each: Package): string[] => Object.keys({ ...each.dependencies, ...each.devDependencies });

/** Whether another member imports this one through files that only its build writes. */
function isImportedBuilt(member: Package, members: Package[], { paths }: RepoFiles): boolean {
  const [, output] = /"(?:\.\/)?(dist|lib|build|out)\//.exec(JSON.stringify([member.main, member.exports])) ?? [];
  return (
    output !== undefined &&
    members.some((other) => dependenciesOf(other).includes(member.name)) &&
    !paths.some((path) => path.startsWith(`${member.folder}/${output}/`))
  );
}

function linterOf(root: Package, { paths }: RepoFiles, exec: string): Project["lint"] {
  const has = (name: string): boolean => dependenciesOf(root).includes(name);
  const linter = (run: string, format: string): Project["lint"] => ({
    command: `${exec} ${run} ${format}`,
    fix: `${exec} ${run} --fix`,
  });
  if (has("xo")) return linter("xo", "--reporter json");
  if (has("eslint") || paths.some((path) => path.startsWith("eslint.config.")))
    return linter(`eslint ${eslintArguments(root.scripts)}`, "--format json");
  return has("oxlint") ? linter("oxlint", "--format unix") : undefined;
}

function nodeVersions({ engines }: Package, { texts }: RepoFiles): Record<string, string> {
  const inFiles = [".nvmrc", ".node-version"].map((file) => [file, /^ *([^#\s]+)/m.exec(texts.get(file) ?? "")?.[1]]);
  return Object.fromEntries(
    [["package.json", engines.node], ...inFiles].flatMap(([file, range]) => (file && range ? [[file, range]] : [])),
  );
}
