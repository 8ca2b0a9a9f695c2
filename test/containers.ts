// Runs the Redis-facing tests against the official Redis and Valkey images.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { GenericContainer, getContainerRuntimeClient, Wait } from "testcontainers";

const IMAGES = ["redis:7-alpine", "redis:8-alpine", "valkey/valkey:8-alpine"];

try {
  await getContainerRuntimeClient();
} catch (error) {
  console.log(`Skipped: these tests need a Docker engine, and none answered (${error.message}).`);
  process.exit(0);
}

for (const image of IMAGES) {
  console.log(`\n${image}`);
  const container = await new GenericContainer(image)
    .withExposedPorts(6379)
    .withWaitStrategy(Wait.forLogMessage(/Ready to accept connections/))
    .start();
  try {
    const env = { ...process.env, TEST_REDIS_URL: `redis://${container.getHost()}:${container.getMappedPort(6379)}` };
    // Run one file at a time, because each flushes the shared server.
    const tests = spawn("npx", ["vitest", "run", "--no-file-parallelism", "packages/store"], { env, stdio: "inherit" });
    const [code] = await once(tests, "exit");
    if (code !== 0) process.exitCode = 1;
  } finally {
    await container.stop();
  }
}
