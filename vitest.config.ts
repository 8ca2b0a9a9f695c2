import { defaultExclude, defineConfig } from "vitest/config";
import { SlowFirstSequencer } from "./test/support/sequencer.ts";

/** These need no built program either, but each runs repository code in bubblewrap, which takes seconds. */
const SANDBOX_TESTS = "packages/**/*.sandbox.test.ts";

export default defineConfig({
  test: {
    // Tests wait on conditions. These limits only end a test that would otherwise hang.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 45_000, interval: 25 } },
    maxWorkers: 4,
    setupFiles: ["test/support/stay-on-loopback.ts"],
    sequence: { sequencer: SlowFirstSequencer },
    projects: [
      // Unit tests mock no modules, so files can share a process and load each library once.
      {
        extends: true,
        test: {
          name: "unit",
          isolate: false,
          setupFiles: ["test/support/reset-globals.ts"],
          include: ["{packages,services}/**/*.test.ts"],
          exclude: [...defaultExclude, SANDBOX_TESTS],
        },
      },
      {
        extends: true,
        test: {
          name: "sandbox",
          isolate: false,
          setupFiles: ["test/support/reset-globals.ts"],
          include: [SANDBOX_TESTS],
        },
      },
      { extends: true, test: { name: "e2e", include: ["test/**/*.test.ts"], globalSetup: "test/support/build.ts" } },
    ],
  },
});
