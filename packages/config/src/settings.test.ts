import { generateKeyPairSync } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { hasCode } from "@jumpseat/core";
import { afterEach, beforeEach, describe, expect, it } from "vitest";
import { z } from "zod";
import { environmentSchema, fileSchema, loadSettings, maskSettings, secretsOf, type Settings } from "./index.ts";

type Env = Record<string, string>;
type Files = Record<string, string | Buffer>;

let cwd: string;
beforeEach(() => void (cwd = mkdtempSync(join(tmpdir(), "jumpseat-settings-"))));
afterEach(() => rmSync(cwd, { recursive: true }));

function load(env: Env, files: Files = {}): Settings {
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  return loadSettings({ env, cwd });
}

function problems(env: Env, files?: Files): string[] {
  try {
    load(env, files);
    return [];
  } catch (error) {
    if (hasCode(error, "settings")) return error.message.split("\n");
    throw error;
  }
}

describe("settings in the formats that editors save", () => {
  it.each(["limits:\r  stallSeconds: 20\r", "limits:\n  stallSeconds:\u00a020", 'limits:\n  stallSeconds: "20"'])(
    "reads %j like plain YAML",
    (yaml) => expect(load({}, { "jumpseat.yml": yaml }).limits.stallSeconds).toBe(20),
  );

  it.each(["", "# nothing yet\n", "---\n", "access:\nlimits:\n  stallSeconds:\n"])("has defaults with %j", (yaml) => {
    expect(load({ PORT: "" }, { "jumpseat.yml": yaml })).toMatchObject({
      host: "127.0.0.1",
      port: 3000,
      logLevel: "info",
      slack: undefined,
      github: { apiUrl: "https://api.github.com", serverUrl: "https://github.com" },
      concurrency: 32,
      runsPerMinute: 20,
      access: { repos: [], admins: [], channels: [] },
      limits: { stallSeconds: 30, turnSeconds: 600, drainSeconds: 25, runsAtOnce: 8 },
    });
  });

  it("prefers the environment to .env, unless its value is empty", () => {
    const settings = load({ PORT: "0", HOST: "" }, { ".env": "PORT=1\nHOST=::\nJUMPSEAT_DATA_DIR=data" });
    expect(settings).toMatchObject({ port: 0, host: "::", dataDir: join(cwd, "data") });
  });

  it.each([
    ["a byte-order mark", (text: string) => `\ufeff${text}`],
    ["UTF-16", (text: string) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["CRLF and trailing spaces", (text: string) => text.replaceAll("\n", "  \r\n")],
  ])("reads both files with %s", (_name, save) => {
    const files = {
      ".env": save(`export PORT="8080"\nJUMPSEAT_DEFAULT_REPO='https://github.com/Acme/Shop.git'\n`),
      "jumpseat.yml": save("limits:\n  stallSeconds: 0.5\n"),
    };
    expect(load({}, files)).toMatchObject({ port: 8080, defaultRepo: "acme/shop", limits: { stallSeconds: 0.5 } });
  });

  it("reads Western accents as Windows saves them, and names the line of a value in another code page", () => {
    const saved = (folder) => ({ ".env": Buffer.from(`# \xca\xfd\xbe\xdd\nJUMPSEAT_DATA_DIR=${folder}`, "latin1") });
    expect(load({}, saved("informa\xe7\xe3o")).dataDir).toBe(join(cwd, "informação"));
    for (const gbk of ["\xca\xfd\xbe\xdd", "caf\xa8\xa6"])
      expect(() => load({}, saved(gbk))).toThrow("line 2 has characters in an unknown encoding");
  });

  it("normalizes repositories and ids, and keeps every digit of an unquoted Discord id", () => {
    const yaml = `access:
  repos: [Acme/*, https://github.com/Acme/API/, "git@github.com:acme/web.git"]
  admins: [U012AB3CD, 1234567890123456789]
  channels: [C012AB3CD, discord:1234567890123456789, slack:dm]`;
    expect(load({}, { "jumpseat.yml": yaml }).access).toEqual({
      repos: ["acme/*", "acme/api", "acme/web"],
      githubUsers: [],
      githubOrgs: [],
      admins: ["slack:U012AB3CD", "discord:1234567890123456789"],
      channels: ["slack:C012AB3CD", "discord:1234567890123456789", "slack:dm"],
    });
  });

  it.each([
    ["https://git.acme.test", "https://git.acme.test/api/v3"],
    ["https://acme.ghe.com", "https://api.acme.ghe.com"],
  ])("derives each of %s and %s from the other", (serverUrl, apiUrl) => {
    expect(load({ GITHUB_SERVER_URL: `${serverUrl}/` }).github).toEqual({ serverUrl, apiUrl });
    expect(load({ GITHUB_API_URL: `${apiUrl}/` }).github).toEqual({ serverUrl, apiUrl });
  });

  it.each(["http://localhost/api", "http://localhost/api/"])("ends Slack's URL %s in one slash", (url) => {
    const { slack } = load({ SLACK_BOT_TOKEN: "xoxb-1", SLACK_APP_TOKEN: "xapp-1", SLACK_API_URL: url });
    expect(slack?.apiUrl).toBe("http://localhost/api/");
  });

  it("ignores other programs' variables, and gives the runtime only its own", () => {
    const passed = { COPILOT_HOME: "/c", NODE_EXTRA_CA_CERTS: "/ca.pem" };
    const env = { ...passed, COPILOT_GITHUB_TOKEN: "gho_1", JUMPSEAT_SERVICE_HOST: "a" };
    expect(load(env, { ".env": "GITLAB_TOKEN=a\nSORT=b\nDATABASE_URL=c" }).copilot.runtimeEnv).toEqual(passed);
  });
});

describe("wrong settings", () => {
  it.each([
    ["SLACK_BOT_TOKN=x", /^\.env: SLACK_BOT_TOKN .* Did you mean SLACK_BOT_TOKEN\?/],
    ["PROT=1", /Did you mean PORT\?/],
    ["PORT=http", /^\.env: PORT must be a whole number/],
    ["JUMPSEAT_CONFIG=gone.yml", /JUMPSEAT_CONFIG names .*gone\.yml, which does not exist/],
    ["COPILOT_GITHUB_TOKEN=ghp_1", /classic token .* fine-grained/],
    ["JUMPSEAT_PROVIDER_URL=http://localhost/v1", /needs JUMPSEAT_MODEL/],
    ["SLACK_BOT_TOKEN=xoxb-1", /needs SLACK_APP_TOKEN or SLACK_SIGNING_SECRET/],
    ["SLACK_APP_TOKEN=xapp-1", /needs SLACK_BOT_TOKEN/],
    ["REDIS_URL=redis://localhost", /needs JUMPSEAT_SECRET_KEY .*openssl/],
  ])("explains %s", (text, expected) => {
    expect(problems({}, { ".env": text })).toEqual([expect.stringMatching(expected)]);
  });

  it.each([
    ["acess:\n  repos: []", /^jumpseat\.yml: acess .* Did you mean access\?/],
    ["access:\n  admin:\n", /access\.admin .* Did you mean admins\?/],
    ["limits:\n  stalSeconds: 1", /limits\.stalSeconds .* Did you mean stallSeconds\?/],
    ["admins: [U012AB3CD]", /Indent it under access/],
    ["access:\n\trepos: []", /line 2 \(repos\) is indented with a tab/],
    ["access:\n  channels:\n    - #general", /access\.channels\[0\] must be a channel's id/],
    ["access:\n  repos: [*/*]", /Put quotes around/],
    ["retention:\n  days: 0", /retention\.days must be a whole number of days from 1 to 3650/],
    ["retention:\n  days: 30d", /retention\.days must be a whole number of days/],
    ["limits:\n  turnSeconds: 10m", /limits\.turnSeconds must be a number of seconds/],
    ["limits:\n  runsAtOnce: 0", /limits\.runsAtOnce must be a whole number/],
  ])("explains %j", (text, expected) => {
    expect(problems({}, { "jumpseat.yml": text })).toEqual([expect.stringMatching(expected)]);
  });

  it("lists every problem at once, with no secret", () => {
    const env = { SLACK_BOT_TOKEN: "xapp-hush", SLACK_APP_TOKEN: "xoxb-hush" };
    const lines = problems(env, { "jumpseat.yml": "limit: {}" });
    expect(lines).toEqual([
      expect.stringMatching(/^environment: SLACK_BOT_TOKEN .* SLACK_APP_TOKEN\. Swap/),
      expect.stringMatching(/^environment: SLACK_APP_TOKEN .* SLACK_BOT_TOKEN\. Swap/),
      expect.stringMatching(/^jumpseat\.yml: limit /),
    ]);
    expect(lines.join()).not.toContain("hush");
  });
});

it("masks and lists every secret", () => {
  const secrets = {
    SLACK_BOT_TOKEN: "xoxb-hush",
    SLACK_APP_TOKEN: "xapp-hush",
    SLACK_SIGNING_SECRET: "hush1",
    GITHUB_TOKEN: "hush2",
    COPILOT_GITHUB_TOKEN: "hush3",
    JUMPSEAT_PROVIDER_KEY: "hush4",
    COPILOT_PROVIDER_API_KEY: "hush5",
    JUMPSEAT_SECRET_KEY: "ab".repeat(32),
  };
  const settings = load({
    ...secrets,
    REDIS_URL: "redis://:hush%406@localhost:6379",
    HTTPS_PROXY: "me:hush/7@proxy:8080",
    JUMPSEAT_PROVIDER_URL: "http://localhost/v1?api-key=hush8",
    JUMPSEAT_MODEL: "model@2025",
  });
  const masked = maskSettings(settings);
  expect(JSON.stringify(masked)).not.toMatch(/hush|abab/);
  expect(masked).toMatchObject({ redisUrl: "redis://:********@localhost:6379", copilot: { model: "model@2025" } });
  expect(secretsOf(settings).sort()).toEqual(
    [...Object.values(secrets), "hush%406", "hush@6", "hush/7", "hush%2F7", "hush8"].sort(),
  );
});

it("describes every variable and key in its JSON Schema", () => {
  const [variables, sections] = [environmentSchema, fileSchema].map(
    (schema) => z.toJSONSchema(schema, { io: "input" }).properties,
  );
  const undescribed = (properties: typeof variables): string[] =>
    Object.entries(properties ?? {}).flatMap(([key, value]) =>
      typeof value === "object" && value.description ? undescribed(value.properties) : [key],
    );
  expect(Object.keys({ ...variables, ...sections })).toEqual(expect.arrayContaining(["PORT", "limits"]));
  expect(undescribed({ ...variables, ...sections })).toEqual([]);
});

describe("a GitHub App's key", () => {
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 1024 });
  const pem = String(privateKey.export({ type: "pkcs1", format: "pem" }));

  it.each(["\n", "\\n", "\r\n", "\\r\\n", " "])("is read with %j for its line ends, and masked", (end) => {
    const settings = load({ GITHUB_APP_ID: "1", GITHUB_APP_PRIVATE_KEY: pem.replaceAll("\n", end) });
    expect(settings.github.app?.privateKey).toBe(privateKey.export({ type: "pkcs8", format: "pem" }));
    expect(maskSettings(settings)).toMatchObject({ github: { app: { privateKey: "********" } } });
  });

  it("is rejected if it is a file path", () => {
    expect(problems({ GITHUB_APP_ID: "1", GITHUB_APP_PRIVATE_KEY: "app.pem" })[0]).toContain("not its path");
  });
});

describe("MCP servers", () => {
  it("have every value of env and headers masked, and redacted from logs unless it is short", () => {
    const yaml = `mcpServers:
      db: { command: db, env: { DSN: open-sesame, DEBUG: 1 } }
      wiki: { url: "https://wiki.example", headers: { X-Pass: Bearer swordfish } }`;
    const settings = load({}, { "jumpseat.yml": yaml });
    expect(maskSettings(settings).mcpServers).toMatchObject({
      db: { command: "db", env: { DSN: "********", DEBUG: "********" } },
      wiki: { headers: { "X-Pass": "********" } },
    });
    expect(secretsOf(settings)).toEqual(["Bearer swordfish", "open-sesame", "swordfish"]);
  });

  it.each([
    ["{ db: { command: db, arg: [x] } }", "mcpServers.db.arg is not a setting. Did you mean args?"],
    ["{ db: { command: db, env: [x] } }", 'mcpServers.db.env must hold lines of the form "name: value".'],
  ])("explain %s", (servers, problem) => {
    expect(problems({}, { "jumpseat.yml": `mcpServers: ${servers}` })).toEqual([`jumpseat.yml: ${problem}`]);
  });
});

describe("a repository's environment", () => {
  const file = (line: string): Files => ({ "jumpseat.yml": `repos:\n  acme/*:\n    ${line}\n` });

  it("reads the listed secrets, and masks them and those in commands", () => {
    const lines =
      "secrets: [NPM_TOKEN, UNSET]\n    setup: PIP_PASSWORD=written-inline make\n    env: { JOBS: 2, PY: 3.10, MODE: 0755 }";
    const settings = load({ NPM_TOKEN: "open-sesame", OTHER: "not-listed" }, file(lines));
    expect(settings.repoSecrets).toEqual({ NPM_TOKEN: "open-sesame" });
    expect(settings.repos["acme/*"]?.env).toEqual({ JOBS: "2", PY: "3.10", MODE: "0755" });
    expect(secretsOf(settings)).toEqual(["written-inline", "open-sesame"]);
    expect(JSON.stringify(maskSettings(settings))).not.toMatch(/sesame|written/);
  });

  it.each([
    ["secrets: [GITHUB_TOKEN]", /secrets\[0] is GITHUB_TOKEN, one of Jumpseat's own/],
    ["secrets: [NPM_TOKEN=open-sesame]", /secrets\[0] must be the name of a variable/],
    ["secrets: NPM_TOKEN", /secrets must be a list/],
    ["secrets: [SHORT]", /SHORT .* under 8 characters/],
    ["env: { PATH: /opt/bin }", /env.PATH cannot be set.* under path/],
    ["path: [node22/bin]", /path\[0] must be the absolute path/],
    ["network: [a b]", /network\[0] must be a host/],
  ])("refuses %s", (line, message) => {
    expect(problems({ SHORT: "abc" }, file(line))).toEqual([expect.stringMatching(message)]);
  });
});
