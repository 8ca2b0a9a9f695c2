import { afterAll, afterEach, beforeAll, onTestFinished } from "vitest";
import { World } from "./world.ts";

export const SUMMARY =
  "Checkout fails for carts with a coupon. The total turns negative.\n\n**Recommended action:** Clamp it.";

export const CHECKOUT_BUG = {
  number: 123,
  title: "Checkout fails with a coupon",
  body: "Paying with a coupon gives a 500. It began on Tuesday.",
  labels: ["bug", "payments"],
  user: "ada",
};

async function createSeededWorld(options) {
  const world = await World.create(options);
  world.github.addIssue("acme/shop", CHECKOUT_BUG);
  world.model.script = () => SUMMARY;
  return world;
}

/**
 * Creates a world for one test, with one issue and a scripted summary. No program is started yet.
 * A concurrent test must pass the `onTestFinished` of its own context.
 */
export async function ownWorld(options = {}, onFinished = onTestFinished) {
  const world = await createSeededWorld(options);
  onFinished(() => world.close());
  return world;
}

/**
 * Starts one service for all tests of a suite. `use` receives the world before the service starts. Injected faults and
 * the model's script are reset after each test.
 */
export function sharedWorld(options, use) {
  let world;
  beforeAll(async () => {
    world = await createSeededWorld(options);
    await use(world);
    await world.start();
  });
  afterEach(() => {
    for (const fake of [world.slack, world.github, world.model]) fake.clearFaults();
    world.model.script = () => SUMMARY;
  });
  afterAll(() => world.close());
}
