import { posix } from "node:path";
import picomatch from "picomatch";
import type { LintCommands } from "./linter.ts";

const isKnownSettingsFile = picomatch(
  [
    ".*ignore",
    ".*lint*",
    "*lint.config.*",
    "eslint-suppressions.json",
    "{biome,deno,tslint,package,pyrightconfig}.json?(c)",
    "{ts,js}config*.json",
    ".{prettierrc,jshintrc,rubocop,standard,golangci,semgrep,clang-tidy}*",
    "prettier.config.*",
    ".{editorconfig,gitattributes,flake8,shellcheckrc,npmrc}",
    "?(.){ruff,clippy,pyproject,Cargo}.toml",
    "?(.){mypy,tox}.ini",
    "{setup.cfg,pylintrc,staticcheck.conf,analysis_options.yaml}",
    "?(.){phpcs,phpstan,psalm,checkstyle,detekt}*.{xml,neon,yml,dist}",
  ],
  { dot: true },
);
/** Matches a command's argument that names a configuration file, or a script that it runs. */
const FILE_ARGUMENT =
  /(?:^|\s)(?:-c|--config(?:-file)?|--rcfile|--ignore-path|node|tsx|sh|bash|python3?|ruby)[ =]+["']?([^\s"';&|]+)/g;

/** Whether a file configures which rules the linter applies or which files it checks. */
export function isLinterSetting(path: string, lint: LintCommands): boolean {
  const named = [...lint.command.matchAll(FILE_ARGUMENT)].map(([, file = ""]) => posix.normalize(file));
  return isKnownSettingsFile(posix.basename(path)) || named.includes(path) || lint.command.startsWith(`./${path}`);
}
