import { MINUTE, SECOND, sleep } from "@jumpseat/core";
import { waitFor } from "../../test/support/program.ts";
import { concurrently, median, ms, times, type ResultRow } from "../support/figures.ts";
import { withLoadDriver, type LoadDriver } from "../support/load-driver.ts";

const [WATCHES, OWNERS] = [500, 20];
const REPO = "acme/watched";
const WINDOW_MS = 100 * SECOND;
const ALONE_MS = 15 * SECOND;
const [PRIMARY_PER_HOUR, SECONDARY_PER_MINUTE] = [5000, 900];
const owners = Array.from({ length: OWNERS }, (_, index) => `UOWNER${index}`);

/** Summaries are timed alone both before and after the watches, so that a drift in the machine's speed cancels out. */
export function watches(): Promise<ResultRow[]> {
  return withLoadDriver({ config: { access: { admins: owners.map((user) => `slack:${user}`) } } }, async (driver) => {
    const { github, model } = driver.world;
    await driver.start();
    await driver.load(20, 4);
    const before = await timeSummaries(driver, ALONE_MS);

    const firstPollAt = performance.now() + MINUTE;
    await startWatches(driver);
    await sleep(Math.max(0, firstPollAt - performance.now()));
    const [from, modelRequests] = [performance.now(), model.requests.length];
    const beside = await timeSummaries(driver, WINDOW_MS);
    const elapsed = performance.now() - from;
    const calls = github.calls.filter(({ at, path, status }) => at >= from && status && path.includes(REPO));
    const otherModelRequests = model.requests.length - modelRequests - beside.length;

    await stopWatches(driver);
    const alone = median([...before, ...(await timeSummaries(driver, ALONE_MS))]);

    const polled = calls.map(({ path }) => /\/pulls\/(\d+)$/.exec(path)?.[1]).filter(Boolean);
    const watched = new Set(polled).size;
    const counted = (calls.filter(({ status }) => status !== 304).length * 60 * MINUTE) / elapsed;
    const peak = Math.max(
      ...calls.map(({ at }) => calls.filter((call) => call.at >= at && call.at < at + MINUTE).length),
    );
    const ratio = median(beside) / alone;
    return [
      {
        what: `${WATCHES} idle watches: those polled in ${WINDOW_MS / SECOND} s`,
        figure: `${watched}, in ${polled.length} polls`,
        target: `all ${WATCHES}`,
        met: watched === WATCHES,
      },
      {
        what: "– GitHub requests in the busiest minute",
        figure: `${peak}`,
        target: `< ${SECONDARY_PER_MINUTE}`,
        met: peak < SECONDARY_PER_MINUTE,
      },
      {
        what: "– those that count for the hourly limit",
        figure: `${counted.toFixed(0)} an hour`,
        target: `< ${PRIMARY_PER_HOUR.toLocaleString("en")}`,
        met: counted < PRIMARY_PER_HOUR,
      },
      { what: "– model requests", figure: `${otherModelRequests}`, target: "0", met: otherModelRequests === 0 },
      {
        what: "– a whole summary beside them",
        figure: `${ms(median(beside))}, ${times(ratio)} its ${ms(alone)} alone`,
        target: "≤ 1.1 ×",
        met: ratio <= 1.1,
      },
    ];
  });
}

async function timeSummaries(driver: LoadDriver, durationMs: number): Promise<number[]> {
  const timings = [];
  driver.delayOutsideCalls(100);
  for (const end = performance.now() + durationMs; performance.now() < end;)
    timings.push((await driver.summarize()).finalText);
  driver.delayOutsideCalls(0);
  return timings;
}

/** Each pull request has a check that has passed, and GitHub already knows that it has no conflict. */
async function startWatches({ world }: LoadDriver): Promise<void> {
  const { github, slack } = world;
  const waiting = () => world.logs.filter(({ msg }) => msg === "run waits").length;
  await concurrently(OWNERS, async (owner) => {
    for (let number = owner + 1; number <= WATCHES; number += OWNERS) {
      github.addIssue(REPO, { number, title: `Change ${number}`, files: [] });
      github.pull(REPO, number).check({ name: "test", conclusion: "success" });
      await slack.command(`watch ${REPO}#${number} --yes`, { user: owners[owner] });
    }
  });
  await waitFor(() => waiting() >= WATCHES, 2 * MINUTE);
}

async function stopWatches({ world }: LoadDriver): Promise<void> {
  for (const user of owners) await world.slack.command("stop all", { user });
  await world.idle();
}
