import { answeredThread } from "../../test/support/threads.ts";
import { sequentially, median, megabytes, ms, timed, type ResultRow } from "../support/figures.ts";
import { memoryOf } from "../support/memory.ts";
import { prose, withLoadDriver, type LoadDriver } from "../support/load-driver.ts";

const summaries = async (driver: LoadDriver, size: number) =>
  median(await sequentially(7, async () => (await driver.summarize({ size })).finalText));

/** Each function returns the time taken for an input `size` times as large as usual. */
const INPUTS: Record<string, (driver: LoadDriver, size: number) => Promise<number>> = {
  "issue (4,000 characters)": summaries,

  "answer (4,000 characters)"(driver, size) {
    driver.answerLength = 4000 * size;
    return summaries(driver, 1);
  },

  async "conversation (5 turns)"({ world }, size) {
    world.model.script = () => prose(1000);
    const thread = await answeredThread(world, prose(200));
    const turns = await sequentially(5 * size, () => timed(() => world.untilEnded(() => thread.mention(prose(200)))));
    if (world.model.requests.at(-1).messages.length < 10 * size) throw new Error("The conversation was forgotten.");
    return median(turns.slice(-3));
  },

  async "backlog (500 issues)"({ world }, size) {
    for (let number = 1; number <= 500 * size; number++) {
      const words = Array.from({ length: 150 }, (_, at) => `w${((number * at * at) % 9973).toString(36)}`);
      world.github.addIssue("acme/big", { number, title: words.slice(1, 9).join(" "), body: words.join(" ") });
    }
    const time = await timed(() => world.command("similar acme/big#1"));
    if (world.logs.findLast(({ msg }) => msg === "run ended").status !== "succeeded")
      throw new Error("The backlog was not read whole.");
    return time;
  },
};

/** Each sample starts a new process, because memory use is measured as the rise in the process's peak RSS. */
function sample(input, size: number) {
  return withLoadDriver({}, async (driver) => {
    const program = await driver.start();
    await driver.summarize();
    await driver.world.idle();
    const before = memoryOf(program).all.rss;
    const time = await input(driver, size);
    return { time, bytes: memoryOf(program).all.peak - before };
  });
}

export async function growth(): Promise<ResultRow[]> {
  const rows = [];
  for (const [name, input] of Object.entries(INPUTS)) {
    const [usual, large] = [await sample(input, 1), await sample(input, 10)];
    rows.push({
      what: `Ten times the ${name}`,
      figure: `${ms(usual.time)} → ${ms(large.time)}; +${megabytes(usual.bytes)} → +${megabytes(large.bytes)}`,
      target: "both ≤ 10 ×",
      met: large.time <= 10 * usual.time && large.bytes <= 10 * usual.bytes,
    });
  }
  return rows;
}
