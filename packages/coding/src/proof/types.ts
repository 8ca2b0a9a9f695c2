import type { WeakenedTests } from "./weakened-tests.ts";

/** Why a change is proven or not. `describe-proof.ts` has the sentence for each. The values are stored. */
export type Finding =
  | "fails_without"
  | "does_not_load_without"
  | "no_test"
  | "only_tests"
  | "inseparable"
  | "no_command"
  | "passes_without"
  | "fails_with"
  | "fails_regardless"
  | "fails_on_base"
  | "not_run"
  | "missing_dependency"
  | "missing_tool"
  | "timeout"
  | "unfinished"
  | "error";

/** What the tests of a whole pull request show. It is stored, so its property names must not change. */
export interface Proof {
  finding: Finding;
  /** The command that ran the tests. */
  command?: string;
  /** The output of the run that shows the finding, or the message of an error. */
  output?: string;
  weakened: WeakenedTests[];
}
