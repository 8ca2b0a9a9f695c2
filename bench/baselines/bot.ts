// The baseline for benchmarks: a minimal summary bot with no queue. It uses the product's prompt and session options,
// makes outside calls concurrently, and calls Slack only three times. It stores nothing, so a restart loses requests.
import { CopilotClient } from "@github/copilot-sdk";
import { proxyVariables } from "@jumpseat/core";
import { Octokit } from "@octokit/core";
import { App, LogLevel } from "@slack/bolt";
import { SYSTEM } from "../../packages/tasks/src/summarize/prompt.ts";

const { env } = process;

export async function startRuntime(home: string) {
  const runtime = new CopilotClient({
    mode: "empty",
    baseDirectory: home,
    workingDirectory: home,
    useLoggedInUser: false,
    logLevel: "none",
    env: { ...proxyVariables(env), PATH: env.PATH, HOME: home, TMPDIR: home },
  });
  await runtime.start();
  return runtime;
}

export function openSession(runtime: CopilotClient) {
  return runtime.createSession({
    provider: { type: "openai", baseUrl: env.JUMPSEAT_PROVIDER_URL, apiKey: env.JUMPSEAT_PROVIDER_KEY },
    model: env.JUMPSEAT_MODEL,
    streaming: true,
    systemMessage: { mode: "replace", content: SYSTEM },
    availableTools: [],
    disabledMcpServers: ["github-mcp-server"],
    onPermissionRequest: () => ({ kind: "reject" }),
  });
}

/** Serves the slash command. `withSession` runs a callback with a Copilot session, and cleans up afterwards. */
export async function serve(withSession) {
  const github = new Octokit({ baseUrl: env.GITHUB_API_URL, auth: env.GITHUB_TOKEN });
  const app = new App({
    token: env.SLACK_BOT_TOKEN,
    appToken: env.SLACK_APP_TOKEN,
    socketMode: true,
    clientOptions: { slackApiUrl: env.SLACK_API_URL },
    logLevel: LogLevel.ERROR,
  });

  app.command(/.*/, async ({ command: { text, channel_id: channel }, ack, client: { chat } }) => {
    await ack();
    const path = `/repos/${env.JUMPSEAT_DEFAULT_REPO}/issues/${/\d+/.exec(text)[0]}`;
    const root = chat.postMessage({ channel, text });
    const reading = Promise.all([github.request(path), github.request(`${path}/comments`)]);

    await withSession(async (session) => {
      const [{ data: issue }, { data: comments }] = await reading;
      const post = async (text) => chat.postMessage({ channel, thread_ts: (await root).ts, text });
      let first;
      session.on("assistant.message_delta", ({ data }) => void (first ??= post(data.deltaContent)));
      const prompt = [issue.title, issue.body, ...comments.map(({ body }) => body)].join("\n\n");
      const { data } = await session.sendAndWait({ prompt });
      await chat.update({ channel, ts: (await first).ts, text: data.content });
    });
  });
  await app.start();
}
