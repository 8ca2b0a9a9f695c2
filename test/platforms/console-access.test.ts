import { describe, expect, it } from "vitest";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { requestConsoleLink } from "../support/browser.ts";
import { sharedWorld } from "../support/fixtures.ts";
import { answeredThread, signIn } from "../support/threads.ts";

const PUBLIC_URL = "https://jumpseat.example.com";

describe("console access", () => {
  let world;
  const options = {
    config: { access: { admins: ["slack:UADMIN"] } },
    env: { JUMPSEAT_API_TOKEN: API_TOKEN, PUBLIC_URL },
  };
  sharedWorld(options, (made) => Object.assign((world = made).env, made.github.signIn.env()));

  const ask = (path, { body, headers, ...rest } = {}) =>
    fetch(`${world.programs[0].url}/api/${path}`, {
      ...rest,
      body: JSON.stringify(body),
      headers: { "x-jumpseat-console": "1", ...(body && { "content-type": "application/json" }), ...headers },
    });
  const enter = (body) => ask("console/session", { method: "POST", body });
  const codeFor = async (user) => (await requestConsoleLink(world, user)).split("/#/sign-in/")[1];
  async function as(user) {
    const cookie = (await enter({ code: await codeFor(user) })).headers.get("set-cookie").split(";")[0];
    return (path, { headers, ...rest } = {}) => ask(path, { ...rest, headers: { cookie, ...headers } });
  }

  it("accepts a sign-in link once, keeps it out of the run's record, and sets a secure cookie", async () => {
    const code = await codeFor("U1");
    expect(await (await apiOf(world).raw("/runs")).text()).not.toContain(code);
    const answers = await Promise.all([enter({ code }), enter({ code })]);
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 401]);
    expect(answers.find(({ ok }) => ok).headers.get("set-cookie")).toMatch(/HttpOnly; Secure; SameSite=Strict/);
  });

  it("hides other users' runs on every route, except from an administrator", async () => {
    const [reply] = await world.command("summarize #123", { user: "U1" });
    const [, id] = reply.footer.match(`<${PUBLIC_URL}/#/runs/(\\w+)\\|Console>`);
    const [other, admin] = [await as("U2"), await as("UADMIN")];
    const reads = [`runs/${id}`, `runs/${id}/events`, `console/runs/${id}`, "console/operations", "console/audit"];
    const statuses = (who) => Promise.all(reads.map(async (path) => (await who(path)).status));
    expect(await statuses(other)).toEqual([404, 404, 404, 403, 403]);
    expect(await statuses(admin)).toEqual([200, 200, 200, 200, 200]);
    expect((await other(`runs/${id}`, { method: "DELETE" })).status).toBe(404);
    expect((await other(`runs/${id}/inputs`, { method: "POST", body: { text: "hi" } })).status).toBe(404);
    for (const path of ["runs", "console/runs"]) expect(await (await other(path)).text()).not.toContain(id);
    expect((await admin("runs", { method: "POST", body: { command: "ask hi", to: "slack:C1" } })).status).toBe(403);
  });

  it("refuses cross-site requests and ended sessions", async () => {
    const person = await as("U1");
    const start = async (headers) =>
      (await person("runs", { method: "POST", body: { command: "help" }, headers })).status;
    expect(await start({ "x-jumpseat-console": "" })).toBe(401);
    expect(await start({ "sec-fetch-site": "same-site" })).toBe(401);
    expect(await start({})).toBe(202);
    await world.idle();
    await person("console/session", { method: "DELETE" });
    expect(await start({})).toBe(401);
    const page = await fetch(world.programs[0].url);
    expect(page.headers.get("content-security-policy")).toMatch(/^default-src 'none'(?!.*unsafe)/);
  });

  it("gives an operator a link from the terminal", async () => {
    const { data } = JSON.parse((await world.cli(["run", "--json", "console"])).stdout);
    expect(await (await enter({ code: data.url.split("/").at(-1) })).json()).toMatchObject({ user: { admin: true } });
  });

  it("rate-limits wrong tokens, but still accepts a valid link", async () => {
    const statuses = [];
    while (statuses.at(-1) !== 429 && statuses.length < 25) statuses.push((await enter({ token: "a guess" })).status);
    expect([...new Set(statuses)]).toEqual([401, 429]);
    expect((await enter({ code: await codeFor("U1") })).status).toBe(200);
  });

  it("is mirrored in Slack's Home tab, which shows a user's sign-in and own runs", async () => {
    const home = async (user) => {
      await world.slack.event({ type: "app_home_opened", user, channel: `D${user}`, tab: "home" });
      return world.slack.homes.get(user);
    };
    await answeredThread(world, "tell &lt;!channel&gt; about `this`", { user: "U7" });
    await signIn(world, "U7", "ada");
    expect(await home("U7")).toMatch(/signed in as `ada`[^]*about 'this'`\nsucceeded[^]*\|Console>[^]*Things to try/);
    expect(await home("U8")).toMatch(/not signed in[^]*None yet/);
    expect(world.slack.pings).toEqual([]);
  });
});
