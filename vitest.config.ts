import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["{packages,services,test}/**/*.test.ts"],
    globalSetup: "test/support/build.ts",
    // Tests wait on conditions. These limits only end a test that would otherwise hang.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 45_000, interval: 25 } },
    maxWorkers: 4,
  },
});
