import { afterAll, vi } from "vitest";

// Test files share a process, so each must leave the environment, the clock and any spies as it found them.
afterAll(() => {
  vi.unstubAllEnvs();
  vi.useRealTimers();
  vi.restoreAllMocks();
});
