import { serve } from "../http.ts";
import type { HttpCall, HttpReply, FakeServer } from "../http.ts";
import { FakeGitHubApp } from "./app.ts";
import { checks } from "./checks.ts";
import { branches } from "./branches.ts";
import { history } from "./history.ts";
import { issueWrites } from "./issue-writes.ts";
import { botComments } from "./comments.ts";
import type { BotComment } from "./comments.ts";
import { GitHost, gitToken, isGitCall } from "./git.ts";
import { gitObjects } from "./git-objects.ts";
import { graphql } from "./graphql.ts";
import { PullActions } from "./pull-actions.ts";
import { RepoActions, type NewPull } from "./repo-actions.ts";
import { RateLimitMeter } from "./rate-limit.ts";
import { reviewRoutes } from "./review-routes.ts";
import { pullWrites, type FakePull } from "./pull-writes.ts";
import { pulls } from "./pulls.ts";
import { addRawIssue } from "./raw.ts";
import { reads } from "./reads.ts";
import { API_ROOT, notFound, errorReply } from "./route.ts";
import type { GitHubRoute } from "./route.ts";
import { codeSearch, search } from "./search.ts";
import { FakeDeviceFlow } from "./sign-in.ts";
import { triage } from "./triage.ts";
import { commented, deliver, WEBHOOK_SECRET } from "./webhooks.ts";
import type { WebhookDeliveryResult, WebhookOptions } from "./webhooks.ts";
import { SERVICE, GitHubState, pullsOf } from "./state.ts";
import type { FakeIssue, FakeUser } from "./state.ts";
import { writes } from "./writes.ts";

export type { NewComment, NewIssue } from "./state.ts";

const ROUTES: GitHubRoute[] = [
  ...reads,
  ...writes,
  ...triage,
  ...pulls,
  ...pullWrites,
  ...reviewRoutes,
  graphql,
  ...issueWrites,
  ...checks,
  ...history,
  ...gitObjects,
  ...branches,
  search,
  codeSearch,
];

const RATE_LIMIT_RESET_SECONDS = 20 * 60;

type SetupMethod =
  | "addRepo"
  | "addIssue"
  | "editIssue"
  | "addComment"
  | "deleteComment"
  | "deleteIssue"
  | "moveIssue"
  | "renameRepo"
  | "disableIssues";

export interface FakeGitHub
  extends
    FakeServer,
    Pick<GitHubState, SetupMethod | "writes" | "pings">,
    Pick<GitHost, "commit" | "gitDir" | "serveGit"> {
  /** The service uses sign-in and the App only if it is also given their own `env()` variables. */
  signIn: FakeDeviceFlow;
  app: FakeGitHubApp;
  serviceToken: string;
  env: () => { GITHUB_API_URL: string; GITHUB_SERVER_URL: string; GITHUB_TOKEN: string };
  webhookEnv: () => { GITHUB_WEBHOOK_SECRET: string };
  /** Where `deliver` and `say` send: the gateway's URL and `/webhooks/github`. */
  webhookUrl?: string;
  deliver: (event: string, payload: unknown, options?: WebhookOptions) => Promise<WebhookDeliveryResult>;
  /** Adds a user's comment, and returns the webhook payload without delivering it. */
  commented: (repo: string, number: number, text: string, user: string) => object;
  /** Adds a user's comment, by default as `octocat`, and delivers the webhook. */
  say: (
    repo: string,
    number: number,
    text: string,
    options?: WebhookOptions & { user?: string },
  ) => Promise<WebhookDeliveryResult & { redeliver: () => Promise<WebhookDeliveryResult> }>;
  botComments: (repo: string, number: number) => BotComment[];
  /** Oldest first. */
  pulls: (repo: string) => FakePull[];
  /** Commits `files` to a new branch, and opens a pull request for it as a person. */
  openPull: (repo: string, pull: NewPull) => PullActions;
  /** What people and CI do to a pull request. */
  pull: (repo: string, number: number) => PullActions;
  /** What people and CI do to a repository's branches and commits. */
  repo: (repo: string) => RepoActions;
  /** How many API requests have counted against a rate limit, for this token or for all callers. */
  rateLimitUsed: (token?: string) => number;
  addUser: (user: FakeUser) => void;
  /** Serves the `issue` or `pull_request` object of a recorded webhook as it is, with no comments or files. */
  addRawIssue: (repo: string, payload: unknown) => FakeIssue;
  /** Simulates an exhausted rate limit for this token, or for all callers if none is given, until `clearFaults`. */
  spendRateLimit: (token?: string) => void;
}

export async function startGitHub({ publicUrl }: { publicUrl?: string } = {}): Promise<FakeGitHub> {
  const state = new GitHubState();
  const git = new GitHost(state);
  const signIn = new FakeDeviceFlow(state);
  const app = new FakeGitHubApp(state);
  const routes = [...ROUTES, ...signIn.routes, ...app.routes];
  let spent: { token?: string; resetAt: number }[] = [];

  const meter = new RateLimitMeter();

  async function handle(call: HttpCall): Promise<HttpReply> {
    if (!call.headers["user-agent"]) {
      const body = "Request forbidden by administrative rules. Please make sure your request has a User-Agent header.";
      return { status: 403, body };
    }
    if (isGitCall(call)) call.token = gitToken(call);
    const user = state.users.find(({ token }) => token === call.token);
    if (isGitCall(call)) return git.handle(call, user);
    const route = routes.find(({ method, path }) => method === call.method && path.test(call.path));
    if (call.token !== undefined && !user && !route?.ownAuthentication) return errorReply(401, "Bad credentials");
    const limit = spent.find(({ token }) => token === undefined || token === call.token);
    if (limit) return rateLimited(user, limit.resetAt);

    const params = route?.path.exec(call.path)?.groups ?? {};
    return meter.charge(call, (await route?.handle({ call, state, site, git, user, params })) ?? notFound);
  }

  const fake = await serve(handle, publicUrl);
  const site = { api: fake.url + API_ROOT, web: fake.url };
  const clearHttpFaults = fake.clearFaults;
  fake.server.once("close", () => git.close());

  const github: FakeGitHub = Object.assign(fake, {
    signIn,
    app,
    writes: state.writes,
    pings: state.pings,
    webhookEnv: () => ({ GITHUB_WEBHOOK_SECRET: WEBHOOK_SECRET }),
    deliver: (event, payload, options) => deliver(github.webhookUrl, event, payload, options),
    commented: commented.bind(undefined, state, site),
    async say(repo, number, text, { user = "octocat", ...options } = {}) {
      const payload = github.commented(repo, number, text, user);
      const sent = await github.deliver("issue_comment", payload, options);
      return { ...sent, redeliver: () => github.deliver("issue_comment", payload, { ...options, id: sent.id }) };
    },
    botComments: (repo, number) => botComments(state.issue(repo, number)),
    pulls: (repo) => pullsOf(state.repo(repo)),
    openPull: (repo, pull) => github.pull(repo, github.repo(repo).openPull(pull)),
    pull: (repo, number) => new PullActions({ state, site, git }, github.repo(repo), number),
    repo: (repo) => new RepoActions({ state, site, git }, state.addRepo({ name: repo }), github.deliver),
    rateLimitUsed: meter.used,
    deleteComment: state.deleteComment.bind(state),
    serviceToken: SERVICE.token,
    env: () => ({ GITHUB_API_URL: site.api, GITHUB_SERVER_URL: site.web, GITHUB_TOKEN: SERVICE.token }),
    commit: git.commit,
    gitDir: git.gitDir,
    serveGit: git.serveGit,
    addRepo: state.addRepo.bind(state),
    addIssue: state.addIssue.bind(state),
    addRawIssue: addRawIssue.bind(undefined, state),
    editIssue: state.editIssue.bind(state),
    addComment: state.addComment.bind(state),
    deleteIssue: state.deleteIssue.bind(state),
    moveIssue: state.moveIssue.bind(state),
    renameRepo: state.renameRepo.bind(state),
    disableIssues: state.disableIssues.bind(state),
    addUser(user: FakeUser) {
      state.users.push(user);
    },
    spendRateLimit(token?: string) {
      spent.push({ token, resetAt: Math.floor(Date.now() / 1000) + RATE_LIMIT_RESET_SECONDS });
    },
    clearFaults() {
      spent = [];
      clearHttpFaults();
    },
  } satisfies Partial<FakeGitHub>);
  return github;
}

function rateLimited(user: FakeUser | undefined, resetAt: number): HttpReply {
  const limit = user ? 5000 : 60;
  return errorReply(403, `API rate limit exceeded for ${user ? `user ${user.login}` : "127.0.0.1"}.`, {
    "x-ratelimit-limit": limit,
    "x-ratelimit-used": limit,
    "x-ratelimit-remaining": 0,
    "x-ratelimit-reset": resetAt,
    "x-ratelimit-resource": "core",
  });
}
