import { posix } from "node:path";
import { z } from "zod";
import { CREATE_VENV, VENV_PATH, withPythonTool } from "../bootstrap.ts";
import type { Project } from "../project.ts";
import { parseFile, PYTHON_TEST, type RepoFiles } from "../repo-files.ts";
import { quote } from "../shell.ts";

const FOR_TESTS = /^(?:tests?|testing|dev)$/;
const REQUIREMENTS =
  /^(?:(?:(?:dev|tests?)[_-])?requirements(?:[_/-](?:base|dev|tests?|testing))?|tests?\/requirements)\.txt$/;
/** A requirement that names a development tool, or a line with no requirement. */
const TOOL = /^\s*(?:#|$|(?:black|coverage|flake8|isort|mypy|pylint|ruff|tox)(?![\w.-]))/i;
const PYTEST_STYLE = /^(?:import pytest|from pytest|(?:async )?def test|class Test\w*(?:\(\))?:)/m;

const lists = z.record(z.string(), z.array(z.unknown())).catch({});
const pyprojectSchema = z.object({
  project: z.object({ dependencies: z.array(z.string()).catch([]), "optional-dependencies": lists }).optional(),
  "dependency-groups": lists,
  tool: z.record(z.string(), z.record(z.string(), z.unknown()).catch({})).catch({}),
});
type Pyproject = z.infer<typeof pyprojectSchema>;
type Install = Pick<Project, "bootstrap" | "setup">;

/** Returns undefined if the folder's files only configure tools, so that the projects below it are found. */
export function detectPython(files: RepoFiles): Project | undefined {
  const { paths, texts } = files;
  const hasPyproject = paths.includes("pyproject.toml");
  const pyproject = hasPyproject ? parseFile(files, "pyproject.toml", pyprojectSchema) : pyprojectSchema.parse({});
  const hasInnerProjects = paths.some((path) => /\/(?:pyproject\.toml|setup\.py)$/.test(path));
  const isProject = isPackage(files, pyproject) || "uv" in pyproject.tool;
  if (!paths.some((path) => path.endsWith(".py")) || (hasInnerProjects && !isProject)) return undefined;

  const tests = paths.filter(
    (path) => PYTHON_TEST.test(path) && /^\s*(?:async )?def test/m.test(texts.get(path) ?? "def test"),
  );
  const unittest = unittestCommand(files, pyproject, tests);
  const linter = linterOf(files, pyproject);
  const needed = tests.length > 0 && !unittest ? ["pytest"] : [];
  const install = withLinter(installOf(files, pyproject, needed), linter);
  const hasSrc = paths.some((path) => /^src\/.*\.py$/.test(path)) && !paths.includes("src/__init__.py");
  const python = `${VENV_PATH} ${hasSrc ? "PYTHONPATH=src " : ""}python3 -m`;
  const ruff = {
    command: `${VENV_PATH} ruff check --no-fix --output-format sarif`,
    fix: `${VENV_PATH} ruff check --fix`,
  };
  return {
    folder: ".",
    tools: ["python3"],
    ...install,
    verify: tests.length > 0 ? `${python} ${unittest ?? "pytest"}` : undefined,
    testsNeedNoSetup: unittest !== undefined && installsOnlyTools(files, pyproject),
    lint: linter && (linter === "ruff" ? ruff : { command: `${VENV_PATH} flake8 --extend-exclude .venv "$PWD"` }),
    // Tests outside a package import their neighbours by name, which works only under `unittest discover`.
    runners: unittest?.includes("discover")
      ? []
      : [{ folder: ".", language: "python", command: `${python} ${unittest ?? "pytest"}` }],
    exclude: [".venv/", "__pycache__/", "*.egg-info/", ".pytest_cache/", ".ruff_cache/", ".coverage"],
    absentLocks: ["uv.lock", "poetry.lock"].filter((file) => !paths.includes(file)),
  };
}

/** Whether all that the project asks to install is tools, such as linters, which no test imports. */
function installsOnlyTools({ paths, texts }: RepoFiles, pyproject: Pyproject): boolean {
  const { project, "dependency-groups": groups } = pyproject;
  if (!project || paths.includes("setup.py") || "poetry" in pyproject.tool) return false;
  const listed = paths
    .filter((path) => REQUIREMENTS.test(path))
    .flatMap((path) => (texts.get(path) ?? "?").split("\n"));
  const optional = Object.values({ ...project["optional-dependencies"], ...groups }).flat();
  return [...project.dependencies, ...optional, ...listed].every((each) => typeof each === "string" && TOOL.test(each));
}

function isPackage({ paths }: RepoFiles, { project, tool }: Pyproject): boolean {
  return project !== undefined || "poetry" in tool || paths.includes("setup.py");
}

/** The unittest command, if it is sure to find every test. It needs nothing installed, and pytest runs all the rest. */
function unittestCommand({ paths, texts }: RepoFiles, { tool }: Pyproject, tests: string[]): string | undefined {
  const isConfigured = "pytest" in tool || paths.some((path) => /(?:^|\/)(?:conftest\.py|pytest\.ini)$/.test(path));
  const isUnittest = (path: string): boolean => {
    const text = texts.get(path) ?? "";
    return posix.basename(path).startsWith("test") && /TestCase|unittest/.test(text) && !PYTEST_STYLE.test(text);
  };
  if (isConfigured || tests.length === 0 || !tests.every(isUnittest)) return undefined;
  const isImportable = (folder: string): boolean =>
    folder === "." || (paths.includes(`${folder}/__init__.py`) && isImportable(posix.dirname(folder)));
  const folders = [...new Set(tests.map((path) => posix.dirname(path)))];
  if (folders.every(isImportable)) return paths.includes("manage.py") ? "manage test" : "unittest";
  return folders.length === 1 ? `unittest discover -s ${quote(`./${folders.join("")}`)}` : undefined;
}

function linterOf({ paths, texts }: RepoFiles, { tool }: Pyproject): "ruff" | "flake8" | undefined {
  if ("ruff" in tool || paths.includes("ruff.toml") || paths.includes(".ruff.toml")) return "ruff";
  const hasSection = ["setup.cfg", "tox.ini"].some((file) => /^\[flake8\]/m.test(texts.get(file) ?? ""));
  return hasSection || paths.includes(".flake8") ? "flake8" : undefined;
}

/** The tests do not need the linter, so failing to install it does not fail `setup`. */
function withLinter({ bootstrap = CREATE_VENV, setup }: Install, linter?: string): Install {
  if (!linter) return setup ? { bootstrap, setup } : {};
  const pip = setup?.startsWith("uv ") ? "uv pip install" : ".venv/bin/pip install --retries 1";
  return { bootstrap, setup: `${setup ? `${setup} && ` : ""}{ ${pip} ${linter} || true; }` };
}

/** `needed` holds the test runner, which a project often uses without declaring it. */
function installOf(files: RepoFiles, pyproject: Pyproject, needed: string[]): Install {
  const { paths, texts } = files;
  const { project, tool, "dependency-groups": groups } = pyproject;
  const legacy = `${texts.get("setup.py") ?? ""}\n${texts.get("setup.cfg") ?? ""}`;
  const legacyExtras = /extras_require/.test(legacy) ? [...legacy.matchAll(/(?:["']|^)(\w+)(?:["']:| ?=)/gm)] : [];
  const allExtras = [
    ...Object.keys(project?.["optional-dependencies"] ?? {}),
    ...legacyExtras.map(([, name = ""]) => name),
  ];
  const extras = [...new Set(allExtras)].filter((name) => FOR_TESTS.test(name));
  const testGroups = Object.keys(groups).filter((name) => FOR_TESTS.test(name));
  const flags = (flag: string, names: string[]): string => names.map((name) => ` ${flag} ${quote(name)}`).join("");
  const andNeeded = (pip: string): string => (needed.length > 0 ? ` && ${pip} install ${needed.join(" ")}` : "");

  if (paths.includes("uv.lock") || "workspace" in (tool.uv ?? {})) {
    const frozen = paths.includes("uv.lock") ? " --frozen" : "";
    const sync = `uv sync${frozen} --all-packages${flags("--extra", extras)}${flags("--group", testGroups)}`;
    return { bootstrap: withPythonTool("uv"), setup: sync + andNeeded("uv pip") };
  }
  if (paths.includes("poetry.lock") || "poetry" in tool) {
    const setup = `poetry install --no-interaction${flags("--extras", extras)}${andNeeded(".venv/bin/pip")}`;
    return { bootstrap: `${withPythonTool("poetry")} && ${CREATE_VENV}`, setup };
  }
  const requirements = paths.filter((path) => REQUIREMENTS.test(path)).map((path) => `-r ${path}`);
  const grouped = testGroups.flatMap((name) => groups[name] ?? []).filter((each) => typeof each === "string");
  const hasDependencies = Boolean(project?.dependencies.length) || extras.length > 0 || /install_requires/.test(legacy);
  const installsItself = isPackage(files, pyproject) && (hasDependencies || needed.includes("pytest"));
  const itself = installsItself ? [`-e ${quote(extras.length > 0 ? `.[${extras.join()}]` : ".")}`] : [];
  const args = [...itself, ...requirements, ...new Set([...grouped.map(quote), ...needed])];
  return args.length > 0 ? { bootstrap: CREATE_VENV, setup: `.venv/bin/pip install ${args.join(" ")}` } : {};
}
