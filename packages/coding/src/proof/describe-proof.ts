import { clip, codeBlock, count, inlineCode, redactCommand } from "@jumpseat/core";
import { closeCodeFences, paragraphs } from "@jumpseat/toolkit";
import { excerptOutput } from "./excerpt-output.ts";
import { isProof } from "./experiment.ts";
import type { Finding, Proof } from "./types.ts";
import type { WeakenedTests } from "./weakened-tests.ts";

const MAX_FILES_LISTED = 10;

const SENTENCES: Record<Finding, string> = {
  fails_without: "the changed tests fail without the rest of the change, and pass with it.",
  does_not_load_without:
    "the changed tests fail without the rest of the change, and pass with it. They fail at compiling or importing, which shows that they need the new code, but not what they assert.",
  no_test: "the change adds or changes no test.",
  only_tests: "only tests changed, so there is no fix to take away.",
  inseparable: "the tests are inside a new source file or a nested module, and could not be separated from the change.",
  no_command: "there is no test command that can run here.",
  passes_without: "the changed tests pass without the rest of the change too, or the command does not run them.",
  fails_with: "the tests do not pass with the change.",
  fails_regardless:
    "the command fails on the base anyway, and still does, so it cannot show that the changed tests pass.",
  fails_on_base: "without the change, the tests show only failures that the base has anyway.",
  not_run: "with the change, the command succeeds but reports no test as passed.",
  missing_dependency: "without the change, the tests fail only because a dependency is missing.",
  missing_tool: "the tests could not run, because a program that they need is missing.",
  timeout: "the tests timed out or were killed, which does not count as failing.",
  unfinished: "time ran out before the work was finished.",
  error: "the tests could not be run.",
};

/** The value of `data.proof`. There is no `proof` if nothing changed, or for a lint fleet. */
export function proofStatus(proof: Proof | undefined): "proven" | "not_proven" | "no_test" {
  if (!proof || proof.finding === "no_test") return "no_test";
  return isProof(proof) ? "proven" : "not_proven";
}

/** The proof in Markdown, with about `outputLimit` characters of the output that shows it. */
export function describeProof(proof: Proof, outputLimit: number): string {
  const { finding, command, output, weakened } = proof;
  const label = { proven: "✅ Proven", not_proven: "⚠️ Not proven", no_test: "No proof" }[proofStatus(proof)];
  const shown = output && excerptOutput(output, outputLimit);
  const run =
    command && `${inlineCode(clip(redactCommand(command), 200))}${isProof(proof) ? ", without the change" : ""}`;
  const evidence = shown && (run ? `${run}:\n${codeBlock(shown)}` : closeCodeFences(shown));
  return paragraphs(`${label}: ${SENTENCES[finding]}`, evidence, weakened.length > 0 && describeWeakened(weakened));
}

function describeWeakened(files: WeakenedTests[]): string {
  const items = files.slice(0, MAX_FILES_LISTED).map(({ path, deleted, skipped }) => {
    const parts = [
      deleted > 0 && `${count(deleted, "test")} deleted`,
      skipped > 0 && `${count(skipped, "skip")} added`,
    ];
    return `- ${inlineCode(clip(path, 200))}: ${parts.filter(Boolean).join(", ")}`;
  });
  const more = files.length > MAX_FILES_LISTED ? [`- and ${count(files.length - MAX_FILES_LISTED, "more file")}`] : [];
  return ["⚠️ The change deletes or skips existing tests:", ...items, ...more].join("\n");
}
