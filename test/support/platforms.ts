/**
 * How the contract suite drives each platform. A new platform needs an entry here.
 * `ask` sends a command, and returns a function that reads the bot's replies as `{ id, text, footer }`.
 */
export const PLATFORMS = {
  Slack: {
    options: {},
    limit: 12_000,
    fake: ({ slack }) => slack,
    writes: /chat\.(?:postMessage|update|\w+Stream)/,
    async ask({ slack }, text) {
      const { ts } = await slack.mention(text);
      return () => slack.replies(ts).map((message) => ({ ...message, id: message.ts }));
    },
    remove: ({ slack }, id) => slack.deleteMessage(id),
    rateLimited: { status: 429, headers: { "retry-after": "1" } },
  },

  Discord: {
    options: { discord: true },
    limit: 2000,
    fake: ({ discord }) => discord,
    writes: /\/messages(?:\/\d+)?$/,
    async ask({ discord }, text) {
      const { ts } = await discord.mention(text);
      return () => discord.replies(ts);
    },
    remove: ({ discord }, id) => discord.deleteMessage(id),
    rateLimited: {
      status: 429,
      headers: { "retry-after": "1", "x-ratelimit-scope": "user" },
      json: { message: "You are being rate limited.", retry_after: 1, global: false },
    },
  },

  "GitHub comments": {
    options: {},
    limit: 65_536,
    fake: ({ github }) => github,
    writes: /\/comments\/\d+$/,
    prepare({ github, env }) {
      Object.assign(env, github.webhookEnv());
      github.addRepo({ name: "acme/shop", writers: ["ada", "jumpseat-bot"] });
    },
    async ask({ github, programs }, text) {
      github.webhookUrl = `${programs.at(-1).url}/webhooks/github`;
      const before = new Set(github.botComments("acme/shop", 123).map(({ id }) => id));
      await github.say("acme/shop", 123, `/copilot ${text}`, { user: "ada" });
      return () => github.botComments("acme/shop", 123).filter(({ id }) => !before.has(id));
    },
    remove: ({ github }, id) => github.deleteComment(id),
    rateLimited: {
      status: 403,
      headers: { "retry-after": "1" },
      json: { message: "You have exceeded a secondary rate limit." },
    },
  },
};
