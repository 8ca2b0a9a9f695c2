import { DAY, messageOf, nextTimes, readTimeZone, RETENTION_MS } from "@jumpseat/core";
import { z } from "zod";
import {
  amount,
  channel,
  days,
  destination,
  endpoint,
  listOf,
  login,
  pairs,
  repo,
  seconds,
  section,
  text,
  user,
} from "./file-values.ts";
import { commandsByRepo } from "./repo-commands-schema.ts";
import { rule } from "./rule-schema.ts";
import { webUrl } from "./values.ts";

const mcpServer = section({
  command: text.optional().describe("The program of a server that runs beside the worker."),
  args: listOf(text, "--stdio").describe("Its arguments."),
  env: pairs.optional().describe("Its environment. It inherits none of Jumpseat's settings."),
  url: webUrl("https://mcp.example.com/mcp")
    .optional()
    .describe("The address of a remote server, in place of command."),
  headers: pairs.optional().describe("The headers to send to it."),
  tools: listOf(text, "search").describe("The tools to offer. Empty means all."),
}).refine(({ command, url }) => !command !== !url, "needs either a command or a url.");

const schedule = section({
  cron: text.describe("When it runs: minute, hour, day of the month, month, day of the week."),
  timezone: text.default("UTC").describe("The time zone of the cron line, such as Europe/Berlin."),
  run: text.describe("The command."),
  to: destination.describe("Where the answer goes: slack:<channel id> or discord:<channel id>."),
}).superRefine(({ cron, timezone }, context) => {
  try {
    nextTimes(cron, readTimeZone(timezone), 1);
  } catch (error) {
    context.addIssue({ code: "custom", message: `is wrong. ${messageOf(error)}` });
  }
});

/** Every key of jumpseat.yml. A new one needs only an entry here to appear in `Settings`. */
export const fileSchema = section({
  access: section({
    repos: listOf(repo, "acme/*").describe("Private repositories that anyone in chat may read through the service."),
    admins: listOf(user, "slack:U012AB3CD").describe("Administrators, each as slack:<user id> or discord:<user id>."),
    channels: listOf(channel, "slack:C012AB3CD").describe(
      "Where Jumpseat answers: slack:<channel id>, discord:<channel id>, slack:dm or discord:dm. " +
        "Empty means everywhere, except channels shared with another organization.",
    ),
    githubUsers: listOf(login, "octocat").describe(
      "The GitHub accounts that may sign in. With githubOrgs empty too, any.",
    ),
    githubOrgs: listOf(login, "acme").describe("The GitHub organizations whose members may sign in."),
  })
    .prefault({})
    .describe("Who may use Jumpseat, where, and on what."),
  limits: section({
    stallSeconds: seconds(30).describe(
      "Seconds that a summary may go without progress. Other turns get four times that.",
    ),
    turnSeconds: seconds(600).describe("Seconds that one turn may take in all. A track has `fleetSeconds` instead."),
    drainSeconds: seconds(25).describe("Seconds that running work gets to finish at shutdown."),
    answerSeconds: seconds(300).describe("Seconds that an approval or a question waits for its answer."),
    notifySeconds: seconds(60).describe("A run that takes longer than this notifies its requester when it ends."),
    repoMegabytes: amount(1000).describe("The largest repository that is checked out."),
    mirrorMegabytes: amount(5000).describe("The disk that the mirrors of repositories may take in one data directory."),
    environmentMegabytes: amount(10_000, 0).describe(
      "The disk that cached results of `setup` may take in one data directory. 0 turns the cache off.",
    ),
    fleetSeconds: seconds(3600).describe("Seconds that a fleet's tracks may take in all."),
    commandSeconds: seconds(600).describe("Seconds that one command in the sandbox may take."),
    commandMegabytes: amount(8192, 0).describe("The memory that one command in the sandbox may use. 0 is no limit."),
    commandProcesses: amount(4096, 0).describe("Processes and threads at once, for one command. 0 is no limit."),
    worktreeMegabytes: amount(20_000, 0).describe(
      "The disk that one worktree may take, with its HOME and /tmp. 0 is no limit.",
    ),
    tracksAtOnce: amount(4).describe("Tracks at once, for one fleet."),
    waitingRuns: amount(10_000).describe("Runs that may wait in the queue. Past that, a request is refused."),
    runsAtOnce: amount(8).describe(
      "Runs at once, for one person, in all conversations and commands together. Others wait their turn.",
    ),
  })
    .prefault({})
    .describe("How long work may take, and how much of it one person may have."),
  budgets: section({
    userTokens: amount(0, 0).describe("Model tokens that one person may use in a day, by UTC. 0 is no limit."),
    installTokens: amount(0, 0).describe("Model tokens that the whole install may use in a day. 0 is no limit."),
  })
    .prefault({})
    .describe("Daily limits on the model's use."),
  retention: section({
    days: days(RETENTION_MS / DAY).describe("Days that a conversation or a run is kept after its last use."),
  })
    .prefault({})
    .describe("How long requests and answers are stored."),
  fleetModels: section({
    planner: text.optional().describe("The model that plans a fleet. Unset: the default model."),
    tracks: text.optional().describe("The model of a fleet's tracks. Unset: the default model."),
  })
    .prefault({})
    .describe("The models of `fleet`, for people who have chosen none."),
  repos: commandsByRepo.describe(
    "The commands that fleets run, by repository. The first name or pattern that matches counts.",
  ),
  sandbox: section({
    paths: listOf(text.pipe(z.string().startsWith("/", "must be an absolute path.")), "/opt/go").describe(
      "More folders of the host that the sandbox may read, such as a toolchain.",
    ),
    network: z
      .preprocess(
        (value): unknown => (value === false ? "off" : value),
        z.union(
          [z.literal("off"), z.array(endpoint)],
          "must be off, or a list of hosts such as [packages.example.com, cdn.example.com:8443].",
        ),
      )
      .default([])
      .describe(
        "Hosts that agents and installs may reach besides the package registries. With off, they have no network.",
      ),
  })
    .prefault({})
    .describe("Where repository code runs."),
  rules: listOf(rule, "{ on: issues.opened, run: summarize, to: github }").describe(
    "Runs that GitHub's webhooks start.",
  ),
  schedules: listOf(schedule, '{ cron: "0 9 * * 1-5", run: triage acme/shop, to: "slack:C012AB3CD" }').describe(
    "Recurring runs.",
  ),
  mcpServers: z
    .record(z.string().regex(/^[\w-]+$/), mcpServer, "must give each server a name of letters, digits, - and _.")
    .default({})
    .describe("MCP servers for conversations, by name. Each use of a tool needs the requester's approval."),
});

export type FileSettings = z.output<typeof fileSchema>;
