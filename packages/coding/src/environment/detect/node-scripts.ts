/** Reads the scripts of a package.json. Words are split at white space and keep their quotes, so they can be joined. */

export type Scripts = Partial<Record<string, string>>;

const TEST_SCRIPTS = ["test", "test:ci", "test:run", "test:once", "test:unit"];
const DOES_NOTHING = /^(?:echo|printf|exit|true|false|:)$/;
const NEVER_ENDS =
  /(?:^| )(?:--watch(?:All)?(?:=true)?(?= |$)(?! false)|nodemon\b|vitest (?:watch|dev)\b|cypress open\b|(?:vitest|mocha|ava|tsc)\b.* -w(?= |$))/;
const STATIC_CHECK = /^(?:eslint|oxlint|biome|prettier|standard|xo|tsd|tsc .*--noEmit)/;
const RUNNER = /^(?:vitest|jest|mocha|ava|tap|tape)$/;
const COVERAGE = /^(?:nyc|c8|cross-env)$/;
const ASSIGNMENT = /^\w+=/;
const TAKES_VALUE =
  /^(?:-[rcRtu]|--(?:require|import|loader|config|reporter|test-reporter|timeout|ui|env|environment|project|maxWorkers))$/;
const LINT_OUTPUT = /(?:^| )(?:--fix|--cache|--quiet|(?:-f|--format|--max-warnings|-o|--output-file)[ =]\S+)(?= |$)/g;

/** The name of the script that runs the tests once. A placeholder or a watch mode does not count. */
export function testScriptOf(scripts: Scripts): string | undefined {
  return TEST_SCRIPTS.find((name) => {
    const commands = commandsOf(scripts, name);
    const doesSomething = commands.some(([program = ""]) => !DOES_NOTHING.test(program));
    return doesSomething && !commands.some((words) => NEVER_ENDS.test(words.join(" ")));
  });
}

/**
 * The script's test runner with its options, but without the files that it names. Undefined if the script does more
 * than lint and test, because tests that are run alone would then miss a step such as a build.
 */
export function runnerOf(scripts: Scripts, name: string, exec: string): string | undefined {
  const commands = [...commandsOf(scripts, `pre${name}`), ...commandsOf(scripts, name)];
  const [words, ...others] = commands.filter((each) => !STATIC_CHECK.test(each.join(" ")));
  if (!words || others.length > 0) return undefined;
  const start = words.findIndex((word) => !ASSIGNMENT.test(word) && !COVERAGE.test(word));
  const [program = "", ...args] = words.slice(start);
  const isNode = /^(?:node|tsx)$/.test(program) && args.includes("--test");
  if (!isNode && !RUNNER.test(program)) return undefined;

  const isOption = (word: string, at: number): boolean => word.startsWith("-") || TAKES_VALUE.test(args[at - 1] ?? "");
  if (!args.every((word, at) => isOption(word, at) || /[/*]|^(?:run|tests?|spec|src)$|\.[cm]?[jt]s$/.test(word)))
    return undefined;
  // A coverage threshold cannot be met by a part of the tests.
  const options = args.filter(isOption).filter((word) => !word.startsWith("--coverage"));
  const variables = words.slice(0, start).filter((word) => ASSIGNMENT.test(word));
  const launch = program === "node" ? program : `${exec} ${program === "vitest" ? "vitest run" : program}`;
  return [...variables, launch, ...options].join(" ");
}

/** The arguments that the `lint` script gives to ESLint, without those that fix problems or shape the output. */
export function eslintArguments(scripts: Scripts): string {
  const [, ...args] = commandsOf(scripts, "lint").find(([program]) => program === "eslint") ?? [];
  return args.join(" ").replace(LINT_OUTPUT, "").trim() || ".";
}

/** The commands that a script runs, as lists of words. A call of another script is replaced by that one's commands. */
function commandsOf(scripts: Scripts, name: string, seen = new Set<string>()): string[][] {
  if (seen.has(name) || !Object.hasOwn(scripts, name)) return [];
  seen.add(name);
  const commands: string[][] = [[]];
  for (const [word] of (scripts[name] ?? "").matchAll(/[&|;]+|(?:"[^"]*"|'[^']*'|[^\s&|;])+/g)) {
    if (/^[&|;]/.test(word)) commands.push([]);
    else commands.at(-1)?.push(word);
  }
  return commands.flatMap((words) => {
    const [, called = "", rest = ""] =
      /^(?:npm|pnpm|yarn|bun) (?:run )?(\S+)(?: --(?= ))?(.*)/.exec(words.join(" ")) ?? [];
    if (!Object.hasOwn(scripts, called)) return words.length > 0 ? [words] : [];
    const inner = commandsOf(scripts, called, seen);
    inner.at(-1)?.push(...rest.split(" ").filter(Boolean));
    return inner;
  });
}
