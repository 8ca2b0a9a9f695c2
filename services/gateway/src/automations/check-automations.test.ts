import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadSettings } from "@jumpseat/config";
import { expect, it, onTestFinished } from "vitest";
import { checkAutomations } from "./check-automations.ts";

const env = { SLACK_BOT_TOKEN: "xoxb-test", SLACK_APP_TOKEN: "xapp-test", GITHUB_TOKEN: "ghp_test" };
const RULE = { on: "issues", run: "summarize", to: "github" };

/** Loads and checks this jumpseat.yml, as the gateway does when it starts. */
function check(config: object): void {
  const cwd = mkdtempSync(join(tmpdir(), "jumpseat-automations-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  writeFileSync(join(cwd, "jumpseat.yml"), JSON.stringify(config));
  checkAutomations(loadSettings({ env, cwd }));
}

const settingsError = (message) => expect.objectContaining({ code: "settings", message });

it("accepts a valid rule", () => {
  expect(() => check({ rules: [RULE] })).not.toThrow();
});

it.each([
  [{ on: "issue.opened" }, "Did you mean issues.opened?"],
  [{ on: "issues.open" }, "Did you mean issues.opened?"],
  [{ on: "push" }, "push has no issue to comment on"],
  [{ on: "push", to: "slack:C10" }, "rules[0].run is wrong. Which issue"],
  [{ run: "sumarize" }, "Did you mean `summarize`?"],
  [{ run: "login" }, "not offered in comments"],
  [{ to: "discord:123456789012345678" }, "Set DISCORD_TOKEN"],
])("refuses a rule with %j", (change, hint) => {
  expect(() => check({ rules: [{ ...RULE, ...change }] })).toThrow(settingsError(expect.stringContaining(hint)));
});

it("refuses a schedule with a bad cron line", () => {
  const schedules = [{ cron: "0 25 * * *", run: "summarize #1", to: "slack:C1" }];
  expect(() => check({ schedules })).toThrow(settingsError(expect.stringMatching(/schedules\[0\].*25 is not in 0-23/)));
});
