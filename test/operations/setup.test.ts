import { once } from "node:events";
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { Ajv } from "ajv";
import { parse as parseEnv } from "dotenv";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import { ownWorld } from "../support/fixtures.ts";
import { callsTheTool } from "../support/model-turn.ts";
import { waitFor } from "../support/program.ts";

const TOKENS = /TOKEN|KEY|PROVIDER|MODEL|DEFAULT_REPO/;
const DOWN = "\x1b[B";
const TERMINAL =
  "for (const s of [process.stdin, process.stdout]) Object.assign(s, { isTTY: true, columns: 200, setRawMode() {} })";

/** A world as a new user has it: the environment has the fakes' addresses, but no tokens. */
async function worldWithoutTokens() {
  const world = await ownWorld({ discord: true });
  const tokens = Object.fromEntries(Object.entries(world.env).filter(([name]) => TOKENS.test(name)));
  for (const name of Object.keys(tokens)) delete world.env[name];
  const path = (name) => join(world.folder, name);
  return { world, tokens, path, read: (name) => readFileSync(path(name), "utf8") };
}

/** Runs `init` in a terminal, answers each question as it appears, and returns all that was shown. */
async function answerInit(world, answers, flags = []) {
  const init = world.spawn(["init", ...flags], {
    NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(TERMINAL)}`,
  });
  let seen = 0;
  for (const [question, answer] of answers) {
    seen = await waitFor(() => init.stdout.indexOf(question, seen) + 1);
    init.child.stdin.write(`${answer}\r`);
  }
  expect(await init.exited).toBe(0);
  return stripVTControlCharacters(init.stdout);
}

describe("jumpseat init", () => {
  it("asks, gives links, refuses a wrong token, and leaves an install that doctor passes", async () => {
    const { world, tokens, read, path } = await worldWithoutTokens();
    const app = world.github.app.env();
    world.github.app.install("acme/shop");
    writeFileSync(path("app key.pem"), app.GITHUB_APP_PRIVATE_KEY.replaceAll("\n", "\r\n"));
    const shown = await answerInit(world, [
      ["bare #123", "acme/shop"],
      ["Where will people", DOWN + DOWN],
      ["Bot User OAuth Token", "xoxb-wrong"],
      ["What now?", ""],
      ["Bot User OAuth Token", tokens.SLACK_BOT_TOKEN],
      ["The app-level token", tokens.SLACK_APP_TOKEN],
      ["Reset Token", tokens.DISCORD_TOKEN],
      ["reach GitHub", DOWN],
      ["for webhooks", "https://jumpseat.example.com"],
      ["The App ID", app.GITHUB_APP_ID],
      [".pem file", "app\\ key.pem"],
      ["The Client ID", world.github.signIn.env().GITHUB_CLIENT_ID],
      ["Which model", DOWN],
      ["Its API:", ""],
      ["base URL", tokens.JUMPSEAT_PROVIDER_URL],
      ["API key", tokens.JUMPSEAT_PROVIDER_KEY],
      ["model's name", tokens.JUMPSEAT_MODEL],
    ]);

    expect(shown).toContain("Slack refused SLACK_BOT_TOKEN (invalid_auth)");
    expect(shown).not.toContain(tokens.SLACK_BOT_TOKEN);
    const query = (part) => new URL(shown.split("\n").find((line) => line.includes(part))).searchParams;
    expect(JSON.parse(query("manifest_json").get("manifest_json")).oauth_config.scopes.bot).toContain("chat:write");
    expect(Object.fromEntries(query("/settings/apps/new"))).toMatchObject({
      contents: "write",
      webhook_url: "https://jumpseat.example.com/webhooks/github",
    });
    expect(parseEnv(read(".env")).GITHUB_WEBHOOK_SECRET).toHaveLength(64);
    expect(statSync(path(".env")).mode & 0o777).toBe(0o600);
    world.model.script = callsTheTool;
    const { code, stdout } = await world.cli(["doctor"]);
    expect(stdout).toMatch(/costs one short request[^]*✓ Queue [^]*✓ Model turn /);
    expect([code, stdout.match(/^✓/gm).length >= 11]).toEqual([0, true]);
  });

  it("takes flags, overwrites nothing unasked, and writes nothing when a token fails", async () => {
    const { world, tokens, read, path } = await worldWithoutTokens();
    const init = (...flags) => world.cli(["init", "--yes", ...flags], { DISCORD_TOKEN: tokens.DISCORD_TOKEN });
    expect(await world.cli(["init"])).toMatchObject({ code: 2, stderr: expect.stringContaining("--yes") });
    expect(await init("--set", "GITHUB_TOKEN=wrong")).toMatchObject({
      code: 2,
      stdout: expect.stringContaining("refused GITHUB_TOKEN"),
    });
    expect((await init("--set", "PROT=1")).stderr).toContain("Did you mean PORT?");
    expect(existsSync(path(".env"))).toBe(false);

    writeFileSync(path(".env"), Buffer.from("\uFEFF# Mine\r\nOTHER=é\r\nJUMPSEAT_MODEL=old", "utf16le"));
    writeFileSync(path("jumpseat.yml"), "# Mine\n");
    const flags = ["--set", "DISCORD_TOKEN", "JUMPSEAT_MODEL=it's #new"];
    expect((await init(...flags)).stderr).toContain("--force replaces it");
    expect(await init(...flags, "--force")).toMatchObject({ code: 0 });
    expect(parseEnv(read(".env"))).toEqual({
      OTHER: "é",
      DISCORD_TOKEN: tokens.DISCORD_TOKEN,
      JUMPSEAT_MODEL: "it's #new",
    });
    expect([read(".env"), read("jumpseat.yml")]).toEqual([expect.stringMatching(/^# Mine\n(?![^]*=old)/), "# Mine\n"]);
  });

  it("says whose each new token is and how long it lasts, before it asks for it", async () => {
    const { world } = await worldWithoutTokens();
    const shown = await answerInit(
      world,
      [
        ["bare #123", ""],
        ["Where will people", DOWN.repeat(3)],
        ["reach GitHub", ""],
        ["The token", world.github.env().GITHUB_TOKEN],
        ["Which model", ""],
        ["The Copilot token", world.model.seatToken],
      ],
      ["--no-check"],
    );
    const [github, copilot] = shown.split("Which model").filter((part) => part.includes("Resource owner"));
    expect(github).toMatch(/personal account, unless .*organization .*Resource owner[^]*30 days[^]*The token/);
    expect(copilot).toMatch(/personal account as its Resource owner[^]*30 days[^]*The Copilot token/);
  });

  it("writes a jumpseat.yml whose every example is valid, to Jumpseat and to an editor", async () => {
    const { world, read, path } = await worldWithoutTokens();
    await world.cli(["init", "--yes"]);
    const opened = read("jumpseat.yml").replace(/^# (?!yaml-)/gm, "");
    writeFileSync(path("jumpseat.yml"), opened);
    expect(JSON.parse((await world.cli(["config"])).stdout).rules).toHaveLength(1);
    const isValid = new Ajv({ strict: false }).compile(JSON.parse(read("jumpseat.schema.json")));
    const files = [parse(opened), { repos: { "a/b": { lint: "eslint" } } }, { acess: {} }, { rules: [{ on: "push" }] }];
    expect(files.map((file) => isValid(file))).toEqual([true, true, false, false]);
  });
});

describe("jumpseat doctor", () => {
  it("names the setting and the fix for each problem", async () => {
    const world = await ownWorld({ discord: true, access: "seat" });
    Object.assign(world.env, world.github.app.env());
    world.slack.grant(["commands", "chat:write"]);
    world.discord.removeBot();
    world.github.app.permissions = { metadata: "read", issues: "read" };
    const { code, stdout } = await world.cli(["doctor"], {
      SLACK_APP_TOKEN: "xapp-wrong",
      GITHUB_TOKEN: "wrong",
      GITHUB_CLIENT_ID: "wrong",
      JUMPSEAT_MODEL: "nonesuch",
      REDIS_URL: "redis://127.0.0.1:1",
      JUMPSEAT_SECRET_KEY: "ab".repeat(32),
    });
    expect(code).toBe(1);
    for (const line of [
      /✗ Redis .*ECONNREFUSED.*REDIS_URL/,
      /✗ Model .*JUMPSEAT_MODEL is nonesuch.*Choose from: \w/,
      /✗ Slack bot .*SLACK_BOT_TOKEN lacks the scopes app_mentions:read.*reinstall/,
      /✗ Slack socket .*SLACK_APP_TOKEN.*connections:write/,
      /! Discord .*no server.*permissions=309237746688/,
      /✗ GitHub token .*GITHUB_TOKEN.*make a new one/,
      /✗ GitHub App .*contents: write/,
      /✗ Sign-in .*GITHUB_CLIENT_ID/,
    ])
      expect(stdout).toMatch(line);
  });

  it.each(["SIGINT", "SIGTERM"])("removes the messages of --live when %s stops it", async (signal) => {
    const world = await ownWorld();
    // The upload waits for the signal, so that the check cannot end first.
    let release;
    world.slack.fail({ match: "files.getUploadURLExternal", heldUntil: new Promise((done) => (release = done)) });
    const live = world.spawn(["doctor", "--live", "slack:C012AB3CD"]);
    await once(live.child.stdout, "data");
    live.child.kill(signal);
    release();
    expect(await live.exited).toBe(1);
    expect(live.stdout).toMatch(/✓ Clean-up +removed[^]*was stopped/);
    expect(world.slack.messages.filter(({ deleted }) => !deleted)).toEqual([]);
  });

  it("goes on past wrong settings and missing programs", async () => {
    const { world } = await worldWithoutTokens();
    const { code, stdout } = await world.cli(["doctor"], { PATH: world.folder, SLACK_APP_TOKEN: "xapp-alone" });
    expect(code).toBe(2);
    expect(stdout).toMatch(/✓ Node[^]*✗ Settings .*needs SLACK_BOT_TOKEN[^]*✗ git [^]*✗ Model .*COPILOT_GITHUB_TOKEN/);
  });
});

it("prints a manifest, and refuses an unknown platform", async () => {
  const { world } = await worldWithoutTokens();
  const print = async (...args) =>
    JSON.parse((await world.cli(["manifest", ...args], { PUBLIC_URL: "https://a.example" })).stdout);
  expect((await print("slack", "--http")).settings.interactivity.request_url).toBe("https://a.example/slack/events");
  expect(await world.cli(["manifest", "teams"])).toMatchObject({ code: 2 });
});
