import { z } from "zod";
import { repo, section } from "./file-values.ts";
import { repoEnvironment } from "./repo-environment-schema.ts";

/** A shell command. YAML parses the commands `true` and `false` as booleans, so those are converted back. */
const command = z.preprocess(
  (value): unknown => (typeof value === "boolean" ? String(value) : value),
  z.string("must be a shell command. Join several with &&.").trim().min(1, "is empty."),
);

const lint = section({
  command: command.describe("Prints the problems as ESLint's JSON, SARIF, or file:line: message."),
  fix: command.optional().describe("The linter's own fixer."),
});

const repoCommands = section({
  setup: command.optional().describe("Installs what the other commands need."),
  verify: command.optional().describe("Exits with 0 if the code is sound."),
  lint: z
    .preprocess((value): unknown => (typeof value === "string" ? { command: value } : value), lint)
    .meta({ type: ["object", "string"] })
    .optional()
    .describe("The linter for `fleet lint`."),
  ...repoEnvironment,
});

export const commandsByRepo = z
  .record(repo, repoCommands, {
    error: ({ code }) =>
      code === "invalid_key"
        ? "must be named as owner/repo, or by a pattern such as acme/*."
        : "must list repositories by name.",
  })
  .default({});
