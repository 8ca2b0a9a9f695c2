import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { DAY } from "@jumpseat/core";
import { describe, expect, it } from "vitest";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { copilotCli } from "../support/copilot-cli.ts";
import { sharedWorld } from "../support/fixtures.ts";
import { answeredThread, call, usingTools } from "../support/threads.ts";

let world, slack, discord, model;
sharedWorld({ discord: true, config: { retention: { days: 2 } }, env: { JUMPSEAT_API_TOKEN: API_TOKEN } }, (made) => {
  ({ slack, discord, model } = world = made);
  world.github.commit("acme/shop", { "src/cart.ts": "export const total = 42;\n" });
});

const last = () => model.requests.at(-1);
const attached = (content, name = "events.jsonl") => ({ files: [{ name, mediaType: "text/plain", content }] });

const SMALL_SESSION = [
  { type: "session.start", data: {} },
  { type: "system.message", data: { role: "system", content: "You are a pirate." } },
  { type: "user.message", data: { content: "the word is praline" } },
  { type: "assistant.message", data: { content: "Noted." } },
]
  .map((event) => `${JSON.stringify(event)}\r\n`)
  .join("");

describe("a session", () => {
  it("moves to the real Copilot CLI and back", async () => {
    const cli = copilotCli(world);
    const from = { user: "U5" };
    const secrets = [model.providerKey, new URL(model.url).host, world.env.JUMPSEAT_DATA_DIR, world.env.GITHUB_TOKEN];
    model.script = usingTools(call("read_file", { path: "src/cart.ts" }));
    const first = await answeredThread(world, `the word is marzipan, and not ${secrets.join(" or ")}`, from);
    const ownRequest = last();

    await world.untilEnded(() => first.mention("export cli", { user: "U6" }));
    expect(slack.files).toEqual([]);
    await world.untilEnded(() => first.say("export this to the Copilot CLI"));
    const [file] = slack.files;
    expect(file).toMatchObject({ channel: "DU5", name: "events.jsonl" });
    for (const hidden of [...secrets, world.folder, "You are Jumpseat"])
      expect(String(file.content)).not.toContain(hidden);

    const [, lines, id] = /```\n([^]*--resume=(\S+))\n```/.exec(slack.replies(slack.roots("DU5")[0].ts)[0].text);
    writeFileSync(join(cli.cwd, "events.jsonl"), file.content);
    writeFileSync(join(cli.cwd, "notes.txt"), "nougat\n");
    model.script = usingTools(call("view", { path: join(cli.cwd, "notes.txt") }));
    expect(await cli.shell(`${lines} -p "read my notes"`)).toContain("nougat");
    expect(last().transcript).toMatch(/marzipan[^]*total = 42[^]*read my notes/);

    model.script = () => "Noted.";
    const second = await answeredThread(world, "sessions import", { ...from, ...attached(cli.events(id)) });
    expect(second.texts()).toEqual(["Your Copilot CLI session of 2 turns goes on here."]);
    await world.untilEnded(() => second.say("which words?"));
    expect(last().messages.map(({ role }) => role)).toEqual(
      "system user assistant tool assistant user assistant tool assistant user".split(" "),
    );
    expect(last().transcript).toMatch(/marzipan[^]*total = 42[^]*nougat[^]*which words/);
    expect(last().transcript).not.toContain("You are the GitHub Copilot CLI");
    expect(last()).toMatchObject({ system: ownRequest.system, tools: ownRequest.tools });

    await world.untilEnded(() => second.mention("sessions import", attached(SMALL_SESSION)));
    await world.untilEnded(() => second.say("and now?"));
    expect(last().transcript).toContain("praline");
    expect(last().transcript).not.toContain("total = 42");
    expect(await world.ephemeralReply("sessions", from)).toMatch(/^1\. `From the CLI.*\n2\. `From the CLI.*\n3\. `the/);
  });

  it("is refused with the reason, and the thread's conversation goes on", async () => {
    const from = { user: "U7" };
    const thread = await answeredThread(world, "the word is marzipan", from);
    for (const [content, reason] of [
      [SMALL_SESSION.slice(0, -9), "damaged: line 4"],
      [Buffer.alloc(10 * 2 ** 20 + 1), "larger than 10 MB"],
    ]) {
      await world.untilEnded(() => thread.mention("sessions import", attached(content)));
      expect(thread.texts().at(-1)).toContain(reason);
    }
    expect(await world.ephemeralReply("sessions import", from)).toContain("A slash command cannot carry a file");

    await world.untilEnded(() => thread.say("which word?"));
    expect(last().transcript).toContain("marzipan");
    expect(last().transcript).not.toMatch(/praline|pirate/);
  });

  it("is exported as text where there is no chat, and that copy is erased with its conversation", async () => {
    const api = apiOf(world);
    for (const word of ["praline", "fudge"]) await api.run(`ask the word is ${word}`, { conversation: word });
    const { id, text, data } = await api.run("export cli", { conversation: "praline" });
    expect(data.events).toMatch(new RegExp(`^{"type":"session.start".*${data.sessionId}.*\\n.*praline`));
    expect(text.trim()).toBe(data.events.trim());
    expect(text).not.toContain("fudge");

    await api.run("clear", { conversation: "fudge" });
    expect((await api.raw(`/runs/${id}`)).status).toBe(200);
    await api.run("clear", { conversation: "praline" });
    expect((await api.raw(`/runs/${id}`)).status).toBe(404);
    await world.idle();
  });

  it("is imported and exported in Discord", async () => {
    const file = attached(Buffer.from(`\ufeff${SMALL_SESSION}`, "utf16le"), "events.txt");
    const { ts: thread } = await world.untilEnded(() => discord.command("sessions import", file));
    expect(discord.replies(thread)).toMatchObject([{ text: "Your Copilot CLI session of 1 turn goes on here." }]);
    await world.untilEnded(() => discord.mention("which word?", { thread }));
    expect(last().transcript).toContain("praline");
    expect(last().transcript).not.toContain("pirate");

    await world.untilEnded(() => discord.command("export cli", { thread }));
    expect(discord.files).toMatchObject([{ name: "events.jsonl" }]);
    expect(String(discord.files[0].content)).toMatch(/praline[^]*which word/);
  });
});

it("summarizes a conversation that is past its size limit, and says so in both exports", async () => {
  const turns = Array.from({ length: 14 }, (_, at) => [
    { type: "user.message", data: { content: `question ${at + 1}.` } },
    { type: "assistant.message", data: { content: "word ".repeat(3900) } },
  ]);
  const log = [{ type: "session.start", data: {} }, ...turns.flat()].map((event) => JSON.stringify(event)).join("\n");
  model.script = ({ system }) => (system.includes("about to be deleted") ? "The gist." : "Noted.");
  const thread = await answeredThread(world, "sessions import", { user: "U9", ...attached(log) });
  await world.untilEnded(() => thread.say("and now?"));
  expect(thread.texts().at(-1)).toMatch(/^Noted\.[^]*summarized its earlier turns/);
  expect(last().prompt).not.toContain("earlier in this conversation");

  await world.untilEnded(() => thread.say("export"));
  expect(String(slack.files.at(-1).content)).toMatch(/Summary of 12 earlier turns\s+The gist\.\s+## You\s+question 13/);
  await world.untilEnded(() => thread.say("export cli"));
  expect(String(slack.files.at(-1).content)).toMatch(/question 14[^]*and now/);
  const told = expect.stringMatching(/of 15 turns[^]*summarized its first 12 turns/);
  expect(slack.roots("DU9").map(({ ts }) => slack.replies(ts)[0].text)).toEqual([told, told]);
});

it("keeps a conversation, its index and its runs for `retention.days`", async () => {
  await answeredThread(world, "ask for how long?", { user: "U8" });
  const daysLeft = await world.inRedis(async (redis) => {
    const [run] = await redis.zrange("jumpseat:runs:slack:U8", 0, 0);
    const names = [`jumpseat:run:${run}`, ...(await redis.keys("jumpseat:shelf:conversation*:slack:U8*"))];
    return Promise.all(names.map(async (name) => Math.round((await redis.pttl(name)) / DAY)));
  });
  expect(daysLeft).toEqual([2, 2, 2, 2]);
});
