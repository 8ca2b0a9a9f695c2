import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { API_TOKEN } from "../support/api.ts";
import { BROWSER, requestConsoleLink, launchBrowser, SCREENS } from "../support/browser.ts";
import { CHECKOUT_BUG } from "../support/fixtures.ts";
import { agents, create, SHOP_COMMANDS, SHOP } from "../support/fleet.ts";
import { freePort } from "../support/redis.ts";
import { answeredThread, call, usingTools } from "../support/threads.ts";
import { scriptedStream, World } from "../support/world.ts";

const HOSTILE = [
  '<script>document.title = "owned"</script>',
  "A <img src=x onerror=\"document.title = 'owned'\"> and a [link](javascript:alert(1)), &lt;b&gt;.",
  "![pixel](http://127.0.0.1:1/pixel.png)",
  '<iframe src="/"></iframe>',
  '```js\nconst tag = "<b>";\n```',
].join("\n\n");

describe.skipIf(!BROWSER && !process.env.WITH_BROWSER)(
  "the console (needs Chromium: WITH_BROWSER=1 scripts/setup)",
  () => {
    let world, browser, gateway, env;
    beforeAll(async () => {
      const config = { access: { admins: ["slack:UADMIN"] }, repos: { "acme/shop": SHOP_COMMANDS } };
      world = await World.create({ sharedRedis: true, config, env: { JUMPSEAT_API_TOKEN: API_TOKEN } });
      world.github.addIssue("acme/shop", CHECKOUT_BUG);
      world.github.commit("acme/shop", SHOP);
      env = { PORT: String(await freePort()) };
      [browser, gateway] = await Promise.all([launchBrowser(), world.start("gateway", env), world.start("worker")]);
    });
    afterAll(() => Promise.all([browser?.close(), world.close()]));

    describe.each(Object.keys(SCREENS))("on a %s", (screen) => {
      async function open(url) {
        // An animation is drawn in software, sixty times a second.
        const context = await browser.newContext({ ...SCREENS[screen], reducedMotion: "reduce" });
        const page = await context.newPage();
        const pageErrors = [];
        page.setDefaultTimeout(45_000);
        page.on("pageerror", (error) => pageErrors.push(error.message));
        page.on("console", (line) => /Content Security|Trusted/.test(line.text()) && pageErrors.push(line.text()));
        page.on("request", (request) => request.url().startsWith(gateway.url) || pageErrors.push(request.url()));
        onTestFinished(async () => {
          const overflow = await page.evaluate("document.documentElement.scrollWidth - innerWidth");
          await context.close();
          expect({ pageErrors, overflow }).toEqual({ pageErrors: [], overflow: 0 });
        });
        await page.goto(url);
        return Object.assign(page, {
          shows: (text) => expect.poll(() => page.locator("main").innerText(), { interval: 100 }).toMatch(text),
          button: (name) => page.getByRole("button", { name }),
          async send(label, text) {
            await page.getByRole("textbox", { name: label }).fill(text);
            await page.keyboard.press("Enter");
          },
        });
      }
      const openAs = async (user) => open(await requestConsoleLink(world, user));

      it("streams a run, and loses nothing to a reload or to a gateway crash", async () => {
        const stream = scriptedStream();
        world.model.script = () => stream.answer;
        const page = await openAs("U1");
        await page.send("Command", "summarize #123 --fresh");
        stream.write("The first words");
        await page.shows(/running[^]*The first words/);
        await page.getByRole("textbox").fill("half a thought");
        await page.reload();
        await page.shows("The first words");
        expect(await page.getByRole("textbox").inputValue()).toBe("half a thought");

        await gateway.stop("SIGKILL");
        await page.shows("Reconnecting");
        stream.write(", the middle");
        gateway = await world.start("gateway", env);
        stream.write(" and the end.");
        stream.end();
        await page.shows(/succeeded[^]*1 model request/);
        expect(await page.locator(".markdown p").last().innerText()).toBe("The first words, the middle and the end.");
        await world.idle();
      });

      it("keeps an answer full of HTML as text, and carries on the conversation", async () => {
        world.model.script = () => HOSTILE;
        const page = await openAs("U1");
        await page.send("Command", "what is <u>this</u>?");
        await page.shows(
          /what is <u>this<\/u>[^]*succeeded[^]*<script>document[^]*<img src=x[^]*a link, <b>\.[^]*<iframe/,
        );
        expect(await page.locator("main :is(script, img, iframe, u, b, [href^=javascript])").count()).toBe(0);
        expect(await page.locator("pre .hljs-string").innerText()).toBe('"<b>"');
        expect(await page.title()).not.toContain("owned");

        world.model.script = ({ transcript }) => (transcript.includes("<u>this</u>") ? "I remember." : "Who are you?");
        await page.send("Reply", "and then?");
        await page.shows(/<iframe[^]*and then\?[^]*succeeded[^]*I remember/);

        await page.goto(`${gateway.url}/#/`);
        await page.send("Command", "sessions resume 1");
        await page.shows(/succeeded[^]*goes on here/);
        await page.send("Reply", "and now?");
        await page.shows(/and now\?[^]*succeeded[^]*I remember/);
        await page.getByText("Files for Copilot: 1 used, 0 skipped").click();
        await page.shows(/AGENTS\.md used · acme\/shop at \w{7}/);
      });

      it("answers an approval by keyboard, and stops and retries a run", async () => {
        world.model.script = usingTools(call("web_fetch", { url: "http://127.0.0.1:1/page" }));
        const page = await openAs("U1");
        await page.send("Command", "read that page");
        await page.shows(/waiting[^]*127\.0\.0\.1:1\/page/);
        await page.button("Deny").press("Enter");
        await page.shows(/succeeded[^]*1 step[^]*did not allow/);

        world.model.script = () => ({ text: "Thinking", then: "hang" });
        await page.send("Reply", "think hard");
        await page.shows("Thinking");
        await page.button("Stop").click();
        await page.shows(/stopped[^]*Stopped\./);
        world.model.script = () => "Thought through.";
        await page.button("Retry").click();
        await page.shows(/succeeded[^]*Thought through/);
        await world.idle();
      });

      it("draws a fleet's plan, runs it, and shows a track's log, checks and diff", async () => {
        world.model.script = agents({ 1: [create("src/api/flags.js", "export const on = true;\n")] });
        const page = await openAs("UADMIN");
        await page.send("Command", "fleet 1. Flags in src/api/ 2. Describe them in docs/ (depends on 1)");
        await page.shows("Plan: 2 tracks");
        await expect.poll(() => page.locator(".graph path").count()).toBe(1);
        await page.button("Run").click();
        await page.shows("Draft pull request");
        expect(await page.getByRole("list", { name: "Timeline" }).getByRole("listitem").count()).toBe(2);
        await page.button("1. Flags").click();
        await page.shows(/Checking its paths[^]*Track 1 is done[^]*verify command passes[^]*\+export const on = true;/);
      });

      it("lists a person's runs live, and lets nobody else open them, except an operator", async () => {
        const secret = `a secret of the ${screen}`;
        const [own, other] = [await openAs("U2"), await openAs("U3")];
        world.model.script = () => "Hush.";
        await answeredThread(world, secret, { user: "U2" });
        await own.getByLabel("Status").selectOption("failed");
        await own.shows("No recent run matches");
        await own.getByLabel("Status").selectOption("succeeded");
        await own.getByRole("link", { name: secret }).click();
        await own.shows("Hush.");

        await other.shows("console");
        expect(await other.locator("body").innerText()).not.toMatch(/secret|Operations/);
        await other.goto(own.url());
        await other.shows(/^There is no such run[^\n]*$/);

        const operator = await open(own.url());
        await operator.getByLabel("API token").fill(API_TOKEN);
        await operator.button("Sign in").click();
        await operator.shows("Hush.");
        await operator.getByRole("link", { name: "Operations" }).click();
        await operator.shows(/[1-9]\d* succeeded[^]*nine in ten[^]*U2[^]*tracks\s+0[^]*provider/i);
        await operator.getByRole("link", { name: "Audit log" }).click();
        await operator.shows(/slack:U3\s+sign-in/);
        await operator.button("Sign out").click();
        await operator.shows("give the API token");
      });
    });
  },
);
