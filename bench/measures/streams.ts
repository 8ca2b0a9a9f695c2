import { MINUTE } from "@jumpseat/core";
import { waitFor } from "../../test/support/program.ts";
import { concurrently, median, type ResultRow } from "../support/figures.ts";
import { withLoadDriver } from "../support/load-driver.ts";

const [STREAMS, CHANNELS] = [200, 20];

export function streams(): Promise<ResultRow[]> {
  return withLoadDriver({ env: { JUMPSEAT_CONCURRENCY: String(STREAMS) } }, async (driver) => {
    const { slack, model } = driver.world;
    await driver.start();
    slack.rateLimits = true;
    // Delay every answer until all requests have reached the model, so that they really stream at once.
    const allAsked = waitFor(() => model.requests.length >= STREAMS, 2 * MINUTE);
    model.script = (request) => allAsked.then(() => ({ text: driver.answer(request), chunkMs: 200 }));

    const timings = await concurrently(STREAMS, (index) =>
      driver
        .summarize({ user: `U${index + 1}`, channel: `C${index % CHANNELS}`, timeoutMs: 8 * MINUTE })
        .catch(() => []),
    );
    const seconds = timings.flat().map(({ finalText }) => Math.round(finalText / 1000));
    const finals = slack.messages.filter(({ text, deleted }) => !deleted && /End\d+/.test(text)).length;
    return [
      {
        what: `${STREAMS} streams at once, under Slack's rate limits`,
        figure: `${finals} final texts; half in ${median(seconds)} s, all in ${Math.max(...seconds)} s`,
        target: `all ${STREAMS}`,
        met: seconds.length === STREAMS && finals === STREAMS,
      },
    ];
  });
}
