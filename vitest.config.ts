import { defaultExclude, defineConfig } from "vitest/config";
import { SlowFirstSequencer } from "./test/support/sequencer.ts";

/** These need no built program either, but each runs repository code in bubblewrap, which takes seconds. */
const SANDBOX_TESTS = "packages/**/*.sandbox.test.ts";
/** For tests that mostly wait on other processes, V8's optimizing compiler costs more processor time than it saves. */
const NO_OPTIMIZER = ["--no-opt"];

export default defineConfig({
  test: {
    // Tests wait on conditions. These limits only end a test that would otherwise hang.
    testTimeout: 150_000,
    hookTimeout: 150_000,
    expect: { poll: { timeout: 90_000, interval: 25 } },
    maxWorkers: 4,
    // Tests mock no modules, so files can share a process and load each library once.
    isolate: false,
    setupFiles: ["test/support/stay-on-loopback.ts", "test/support/reset-globals.ts"],
    sequence: { sequencer: SlowFirstSequencer },
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          include: ["{packages,services}/**/*.test.ts"],
          exclude: [...defaultExclude, SANDBOX_TESTS],
        },
      },
      {
        extends: true,
        test: {
          name: "sandbox",
          include: [SANDBOX_TESTS],
          execArgv: NO_OPTIMIZER,
        },
      },
      {
        extends: true,
        test: {
          name: "e2e",
          include: ["test/**/*.test.ts"],
          globalSetup: "test/support/build.ts",
          execArgv: NO_OPTIMIZER,
        },
      },
    ],
  },
});
