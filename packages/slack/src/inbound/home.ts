import { clip, formatDuration, type Overview } from "@jumpseat/core";
import type { KnownBlock, WebClient } from "@slack/web-api";
import { escapeMentions, escapeMrkdwn } from "../text.ts";

const EXAMPLE_COMMANDS = [
  "`/copilot summarize #123` gives an issue or a pull request in three sentences",
  "`/copilot triage` deals the open backlog, one card at a time",
  "`/copilot where is the checkout total worked out?` asks about the code",
  "`/copilot console` opens your runs in the browser",
  "`/copilot help all` lists the rest",
];

/** Renders the app's Home tab for one user: their GitHub account, recent runs and example commands. */
export async function publishHome(client: WebClient, user: string, overview: Overview): Promise<void> {
  const blocks = [
    section(`*Your GitHub account*\n${accountLine(overview)}`),
    section(`*Your recent runs*${overview.runs.length === 0 ? "\nNone yet." : ""}`),
    ...overview.runs.map((run) => section(runLine(run))),
    { type: "divider" },
    section(`*Things to try*\n${EXAMPLE_COMMANDS.map((line) => `• ${line}`).join("\n")}`),
  ];
  await client.views.publish({ user_id: user, view: { type: "home", blocks } });
}

function accountLine({ login, canSignIn }: Overview): string {
  if (login) return `You are signed in as \`${login}\`. \`/copilot logout\` ends that.`;
  if (canSignIn) return "You are not signed in. Type `/copilot login` to work with your own rights and Copilot seat.";
  return "This install has no sign-in, so Jumpseat reads GitHub as the service.";
}

function runLine({ text, status, createdAt, url }: Overview["runs"][number]): string {
  // Backticks turn off formatting. Slack cannot escape a backtick, so those in the text become apostrophes.
  const command = escapeMrkdwn(escapeMentions(clip(text.replace(/\s+/g, " ").replaceAll("`", "'"), 80)));
  const facts = [
    status,
    `${formatDuration(Date.now() - createdAt)} ago`,
    ...(url ? [`<${escapeMrkdwn(url)}|Console>`] : []),
  ];
  return `\`${command || "help"}\`\n${facts.join(" · ")}`;
}

function section(text: string): KnownBlock {
  return { type: "section", text: { type: "mrkdwn", verbatim: true, text } };
}
