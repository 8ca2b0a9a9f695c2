import { lexer } from "marked";
import { describe, expect, it } from "vitest";
import { PLATFORMS } from "../support/platforms.ts";
import { sharedWorld, SUMMARY } from "../support/fixtures.ts";
import { scriptedStream } from "../support/world.ts";

const COMMAND = "summarize #123 --fresh";
const whole = (text) => `**Checkout fails with a coupon**\n\n${text}`;

describe.each(Object.entries(PLATFORMS))("an answer in %s", (_, platform) => {
  let world;
  sharedWorld({ ...platform.options, config: { limits: { drainSeconds: 0.1 } } }, (made) => {
    world = made;
    platform.prepare?.(world);
  });

  const texts = (messages) => messages().map(({ text }) => text);
  const answer = (text) => {
    world.model.script = () => text;
    return world.untilEnded(() => platform.ask(world, COMMAND));
  };

  async function begin(words) {
    const stream = scriptedStream();
    world.model.script = () => stream.answer;
    const messages = await platform.ask(world, COMMAND);
    stream.write(words);
    await expect.poll(() => texts(messages).at(-1)).toContain(words.slice(-9));
    return { stream, messages };
  }

  it("streams into one message, and ends with its footer", async () => {
    const { stream, messages } = await begin("It begins");
    const [{ id }] = messages();
    stream.write(" and grows");
    await expect.poll(() => texts(messages)).toEqual([whole("It begins and grows")]);
    stream.write(".");
    await world.untilEnded(stream.end);
    expect(messages()).toMatchObject([
      { id, text: whole("It begins and grows."), footer: expect.stringContaining("stand-in") },
    ]);
  });

  it("is split with nothing lost, and no fence or character broken", async () => {
    const lines = Array.from(
      { length: Math.ceil((platform.limit * 2.5) / 30) },
      (_, line) => `const line${line} = "👩‍👩‍👧";`,
    );
    const parts = texts(await answer(`\`\`\`js\n${lines.join("\n")}\n\`\`\`\n\nDone.`));
    expect(parts.length).toBeGreaterThan(2);
    expect(Math.max(...parts.map(({ length }) => length))).toBeLessThanOrEqual(platform.limit);
    const code = parts.flatMap((part) => lexer(part).filter(({ type }) => type === "code"));
    expect(code.flatMap(({ text }) => text.split("\n"))).toEqual(lines);
    expect(parts.at(-1)).toMatch(/Done\.$/);
  });

  it("pings nobody, even with a mention that is cut across chunks", async () => {
    const { stream, messages } = await begin(
      "@everyone @here <@123456789012345678> <@&123456789012345678> @octocat Look here",
    );
    for (const piece of [" <", "!chan", "nel> @", "acme/team user@example.com `<T>`"]) stream.write(piece);
    await world.untilEnded(stream.end);
    expect(platform.fake(world).pings).toEqual([]);
    expect(texts(messages)).toEqual([expect.stringContaining("user@example.com `<T>`")]);
  });

  it("waits out a rate limit, and then arrives whole", async () => {
    const fake = platform.fake(world);
    const { stream, messages } = await begin("It begins");
    const from = fake.calls.length;
    fake.fail({ match: platform.writes, ...platform.rateLimited });
    stream.write(" and ends.");
    await world.untilEnded(stream.end);
    expect(texts(messages)).toEqual([whole("It begins and ends.")]);
    const [refused, ...later] = fake.calls.slice(from).filter(({ path }) => platform.writes.test(path));
    expect(refused.status).toBe(platform.rateLimited.status);
    expect(later.filter(({ path, at }) => path === refused.path && at - refused.at < 1000)).toEqual([]);
  });

  it("is posted anew if someone deletes it on the way", async () => {
    const { stream, messages } = await begin("It begins");
    platform.remove(world, messages()[0].id);
    stream.write(" and ends.");
    await world.untilEnded(stream.end);
    expect(texts(messages)).toEqual([whole("It begins and ends.")]);
  });

  it("is rewritten by a second attempt, which removes what it does not need", async () => {
    const { messages } = await begin(`${"Many words. ".repeat(platform.limit / 10)}And the last.`);
    const [{ id }, second] = messages();
    expect(second).toBeDefined();
    await world.programs.at(-1).stop();
    world.model.script = () => SUMMARY;
    await world.untilEnded(() => world.start());
    expect(messages()).toMatchObject([{ id, text: whole(SUMMARY) }]);
  });
});
