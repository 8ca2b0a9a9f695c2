import { EventEmitter, once } from "node:events";
import { resolve } from "node:path";
import { MINUTE, withTimeout } from "@jumpseat/core";
import { Program, waitFor } from "../../test/support/program.ts";
import { World } from "../../test/support/world.ts";
import { concurrently } from "./figures.ts";

export const BASELINES = { "no-queue": "the bot with no queue", "runtime-each-time": "a runtime each time" };
export type Bot = "jumpseat" | keyof typeof BASELINES;

export const BUILD = resolve(".build", `bench-${process.pid}`);

const SENTENCE = "The cart shows a wrong total once a coupon is applied to a discounted item. ";
export const prose = (characters: number): string => SENTENCE.repeat(Math.ceil(characters / SENTENCE.length));

/** In milliseconds since the command was sent. */
interface Timing {
  acknowledged: number;
  firstText: number;
  finalText: number;
}

/** Asks a bot for summaries, and times them only by the messages that the fake Slack receives. */
export class LoadDriver {
  /** The length of the model's answer, in characters. */
  answerLength = 300;
  /** Emits `Re<n>` when an answer's first word is shown, and `End<n>` when its last is and it has stopped streaming. */
  readonly #shown = new EventEmitter().setMaxListeners(0);
  #issues = 0;

  constructor(readonly world: World) {
    world.model.script = (request) => this.answer(request);
    world.slack.onChange((message) => {
      const words = message?.text.match(message.streaming ? /\bRe\d+/g : /\b(Re|End)\d+/g);
      for (const word of words ?? []) this.#shown.emit(word);
    });
  }

  /**
   * The model's answer. Its first and last words hold the issue number, so each message can be traced to its request.
   */
  answer({ prompt }): string {
    const number = /Case(\d+)/.exec(prompt)?.[1];
    return `Re${number} ${prose(this.answerLength)}End${number}`;
  }

  async start(bot: Bot = "jumpseat"): Promise<Program> {
    const { world } = this;
    if (bot === "jumpseat") return world.start();
    const program = new Program([], { cwd: world.folder, env: world.env, path: resolve(BUILD, `${bot}.js`) });
    world.programs.push(program);
    await waitFor(() => world.slack.connections > 0);
    return program;
  }

  delayOutsideCalls(ms: number): void {
    for (const fake of [this.world.slack, this.world.github, this.world.model]) fake.delayMs = ms;
  }

  /**
   * Times the summary of a new issue, so that no cache is hit. `size` 1 is a body of 2,000 characters and 5 comments of
   * 400.
   */
  async summarize({ user = "U1", channel = "C1", size = 1, timeoutMs = 2 * MINUTE } = {}): Promise<Timing> {
    const number = ++this.#issues;
    const comments = Array.from({ length: 5 * size }, () => ({ user: "octocat", body: prose(400) }));
    this.world.github.addIssue("acme/shop", { number, title: `Case${number}`, body: prose(2000 * size), comments });

    const sentAt = performance.now();
    const seen = (word) => once(this.#shown, `${word}${number}`).then(() => performance.now() - sentAt);
    const shown = Promise.all([seen("Re"), seen("End")]);
    const ack = await this.world.slack.command(`summarize #${number}`, { user, channel });
    if (!ack.acknowledged || ack.body?.text) throw new Error(`Not accepted: ${ack.body?.text ?? "no acknowledgement"}`);
    const [firstText, finalText] = await withTimeout(timeoutMs, shown);
    return { acknowledged: ack.ms, firstText, finalText };
  }

  /** Returns summaries per second, with `people` users who each ask again as soon as they have an answer. */
  async load(total: number, people: number): Promise<number> {
    const began = performance.now();
    let left = total;
    await concurrently(people, async (index) => {
      while (left-- > 0) await this.summarize({ user: `U${index + 1}` });
    });
    return total / ((performance.now() - began) / 1000);
  }
}

/** `options` are those of `World.create`. */
export async function withLoadDriver<T>(options, work: (driver: LoadDriver) => Promise<T>): Promise<T> {
  const world = await World.create(options);
  try {
    return await work(new LoadDriver(world));
  } finally {
    await world.close();
  }
}
