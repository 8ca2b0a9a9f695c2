import { API_TOKEN } from "../../test/support/api.ts";
import { waitFor } from "../../test/support/program.ts";
import { REPO } from "./cluster.ts";
import { answerTo, replyTo } from "./model.ts";
import { mention, sendWithRetry, underRoots, userOf, type RequestKinds } from "./sending.ts";

/** One command or question from each source. They are quick enough for the test suite's chaos run. */
export const BASIC_REQUESTS: RequestKinds = {
  "Slack command": [
    28,
    async ({ world: { slack } }, number) => {
      const { acknowledged, body, channel } = await slack.command(`summarize #${number}`, userOf(number));
      const accepted = acknowledged && !body?.text;
      return () => ({ accepted, wanted: answerTo(number), ...underRoots(slack, channel, number) });
    },
  ],

  "Slack question": [
    20,
    async ({ world }, number) => {
      const { acknowledged, replies } = await mention(world, `what about Case${number}?`, number);
      return () => ({ accepted: acknowledged, wanted: answerTo(number), messages: replies() });
    },
  ],

  "Discord command": [
    20,
    async ({ world: { discord } }, number) => {
      // A refusal is ephemeral, so a refused command has no message id.
      const { id, channel } = await discord.command(`summarize #${number}`, userOf(number));
      return () => ({ accepted: Boolean(id), wanted: answerTo(number), ...underRoots(discord, channel, number) });
    },
  ],

  "GitHub comment": [
    12,
    async (cluster, number) => {
      const { github } = cluster.world;
      const payload = github.commented(REPO, number, "/copilot summarize", "ada");
      const accepted = await sendWithRetry(cluster, number, (url) => {
        github.webhookUrl = `${url}/webhooks/github`;
        return github.deliver("issue_comment", payload, { id: `delivery-${number}` });
      });
      return () => ({ accepted, wanted: answerTo(number), messages: github.botComments(REPO, number) });
    },
  ],

  "API call": [
    12,
    async (cluster, number) => {
      const { channel } = userOf(number);
      const accepted = await sendWithRetry(cluster, number, (url) =>
        fetch(`${url}/api/runs`, {
          method: "POST",
          headers: {
            authorization: `Bearer ${API_TOKEN}`,
            "content-type": "application/json",
            "idempotency-key": `case-${number}`,
          },
          body: JSON.stringify({ command: `summarize #${number}`, to: `slack:${channel}` }),
        }),
      );
      return () => ({ accepted, wanted: answerTo(number), ...underRoots(cluster.world.slack, channel, number) });
    },
  ],

  "triage, and a press": [
    6,
    async ({ world }, number) => {
      const { slack, github } = world;
      const { acknowledged, replies } = await mention(world, `triage #${number}`, number);
      const ready = () => replies().find(({ buttons }) => buttons.includes("Post reply"));
      const card = acknowledged && (await waitFor(ready, 20_000).catch(() => undefined));
      // Press twice, like an accidental double tap.
      if (card) await Promise.all([1, 2].map(() => slack.press(card, "Post reply", userOf(number))));
      const writes = () => github.botComments(REPO, number).filter(({ text }) => text === replyTo(number)).length;
      return () => ({ accepted: acknowledged, wanted: `End${number}`, messages: replies(), writes: writes() });
    },
  ],

  fix: [
    2,
    async ({ world }, number) => {
      const { acknowledged, replies } = await mention(world, `fix the total of Case${number}`, number);
      const writes = () => world.github.pulls(REPO).filter(({ title }) => title.endsWith(`Case${number}`)).length;
      return () => ({ accepted: acknowledged, wanted: "Draft pull request", messages: replies(), writes: writes() });
    },
  ],
};
