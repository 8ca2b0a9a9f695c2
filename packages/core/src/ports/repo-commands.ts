/** `settings` is jumpseat.yml, and `setup_steps` is the repository's copilot-setup-steps.yml. */
export type CommandSource = "settings" | "setup_steps" | "detected";

/** A command that runs only the tests that are appended to it as arguments. */
export interface TestRunner {
  /** Where it runs, relative to the repository root. `.` is the root. */
  folder: string;
  language: "javascript" | "python" | "go" | "rust";
  command: string;
}

/** A repository's commands. They come from the operator or from its default branch, never from an agent's change. */
export interface RepoCommands {
  setup?: string;
  verify?: string;
  lint?: { command: string; fix?: string };
  sources?: Partial<Record<"setup" | "verify" | "lint", CommandSource>>;
  /** The test runners that are known, for running single test files. */
  testFiles?: TestRunner[];
  /** `.gitignore` rules for what the commands write and the repository may not ignore. */
  exclude?: string[];
}
