import { serve } from "../http.ts";
import type { Call, Reply, StandIn } from "../http.ts";
import { App } from "./app.ts";
import { botComments } from "./comments.ts";
import type { BotComment } from "./comments.ts";
import { GitHost, gitToken, isGitCall } from "./git.ts";
import { proposals, pullsOf, type Pull } from "./proposals.ts";
import { pulls } from "./pulls.ts";
import { addRawIssue } from "./raw.ts";
import { reads } from "./reads.ts";
import { API_ROOT, notFound, refusal } from "./route.ts";
import type { Route } from "./route.ts";
import { search } from "./search.ts";
import { SignIn } from "./sign-in.ts";
import { triage } from "./triage.ts";
import { commented, deliver, WEBHOOK_SECRET } from "./webhooks.ts";
import type { Delivered, DeliveryOptions } from "./webhooks.ts";
import { SERVICE, World } from "./world.ts";
import type { Issue, User } from "./world.ts";
import { writes } from "./writes.ts";

export type { ChangedFile, Comment, Issue, IssueChanges, NewComment, NewIssue, NewRepo, Repo } from "./world.ts";

const ROUTES: Route[] = [...reads, ...writes, ...triage, ...pulls, ...proposals, search];

const RATE_LIMIT_RESET_SECONDS = 20 * 60;

type Arranger =
  | "addRepo"
  | "addIssue"
  | "editIssue"
  | "addComment"
  | "deleteComment"
  | "deleteIssue"
  | "moveIssue"
  | "renameRepo"
  | "disableIssues";

export interface GitHubStandIn
  extends StandIn, Pick<World, Arranger | "writes" | "pings">, Pick<GitHost, "commit" | "gitDir" | "serveGit"> {
  /** Turned on by its own `env()`, as is the App. */
  signIn: SignIn;
  app: App;
  serviceToken: string;
  env: () => { GITHUB_API_URL: string; GITHUB_SERVER_URL: string; GITHUB_TOKEN: string };
  webhookEnv: () => { GITHUB_WEBHOOK_SECRET: string };
  /** Where `deliver` and `say` send: the gateway's URL and `/webhooks/github`. */
  webhookUrl?: string;
  deliver: (event: string, payload: unknown, options?: DeliveryOptions) => Promise<Delivered>;
  /** Comments as a person, and gives the event without delivering it. */
  commented: (repo: string, number: number, text: string, user: string) => object;
  /** Comments as a person, `octocat` unless given, and delivers the event. */
  say: (
    repo: string,
    number: number,
    text: string,
    options?: DeliveryOptions & { user?: string },
  ) => Promise<Delivered & { redeliver: () => Promise<Delivered> }>;
  botComments: (repo: string, number: number) => BotComment[];
  /** Oldest first. */
  pulls: (repo: string) => Pull[];
  addUser: (user: User) => void;
  /** Serves the `issue` or `pull_request` object of a recorded webhook as it is, with no comments or files. */
  addRawIssue: (repo: string, payload: unknown) => Issue;
  /** Until `heal`, refuses this token, or without one every caller. */
  spendRateLimit: (token?: string) => void;
}

export async function startGitHub(): Promise<GitHubStandIn> {
  const world = new World();
  const git = new GitHost(world);
  const signIn = new SignIn(world);
  const app = new App(world);
  const routes = [...ROUTES, ...signIn.routes, ...app.routes];
  let spent: { token?: string; resetAt: number }[] = [];

  function handle(call: Call): Reply | Promise<Reply> {
    if (!call.headers["user-agent"]) {
      const body = "Request forbidden by administrative rules. Please make sure your request has a User-Agent header.";
      return { status: 403, body };
    }
    if (isGitCall(call)) call.token = gitToken(call);
    const user = world.users.find(({ token }) => token === call.token);
    if (isGitCall(call)) return git.handle(call, user);
    const route = routes.find(({ method, path }) => method === call.method && path.test(call.path));
    if (call.token !== undefined && !user && !route?.ownAuthentication) return refusal(401, "Bad credentials");
    const limit = spent.find(({ token }) => token === undefined || token === call.token);
    if (limit) return rateLimited(user, limit.resetAt);

    return (
      route?.handle({ call, world, site, git, user, params: route.path.exec(call.path)?.groups ?? {} }) ?? notFound
    );
  }

  const standIn = await serve(handle);
  const site = { api: standIn.url + API_ROOT, web: standIn.url };
  const healFaults = standIn.heal;
  standIn.server.once("close", () => git.close());

  const github: GitHubStandIn = Object.assign(standIn, {
    signIn,
    app,
    writes: world.writes,
    pings: world.pings,
    webhookEnv: () => ({ GITHUB_WEBHOOK_SECRET: WEBHOOK_SECRET }),
    deliver: (event, payload, options) => deliver(github.webhookUrl, event, payload, options),
    commented: commented.bind(undefined, world, site),
    async say(repo, number, text, { user = "octocat", ...options } = {}) {
      const payload = github.commented(repo, number, text, user);
      const sent = await github.deliver("issue_comment", payload, options);
      return { ...sent, redeliver: () => github.deliver("issue_comment", payload, { ...options, id: sent.id }) };
    },
    botComments: (repo, number) => botComments(world.issue(repo, number)),
    pulls: (repo) => pullsOf(world.repo(repo)),
    deleteComment: world.deleteComment.bind(world),
    serviceToken: SERVICE.token,
    env: () => ({ GITHUB_API_URL: site.api, GITHUB_SERVER_URL: site.web, GITHUB_TOKEN: SERVICE.token }),
    commit: git.commit,
    gitDir: git.gitDir,
    serveGit: git.serveGit,
    addRepo: world.addRepo.bind(world),
    addIssue: world.addIssue.bind(world),
    addRawIssue: addRawIssue.bind(undefined, world),
    editIssue: world.editIssue.bind(world),
    addComment: world.addComment.bind(world),
    deleteIssue: world.deleteIssue.bind(world),
    moveIssue: world.moveIssue.bind(world),
    renameRepo: world.renameRepo.bind(world),
    disableIssues: world.disableIssues.bind(world),
    addUser(user: User) {
      world.users.push(user);
    },
    spendRateLimit(token?: string) {
      spent.push({ token, resetAt: Math.floor(Date.now() / 1000) + RATE_LIMIT_RESET_SECONDS });
    },
    heal() {
      spent = [];
      healFaults();
    },
  } satisfies Partial<GitHubStandIn>);
  return github;
}

function rateLimited(user: User | undefined, resetAt: number): Reply {
  const limit = user ? 5000 : 60;
  return refusal(403, `API rate limit exceeded for ${user ? `user ${user.login}` : "127.0.0.1"}.`, {
    "x-ratelimit-limit": limit,
    "x-ratelimit-used": limit,
    "x-ratelimit-remaining": 0,
    "x-ratelimit-reset": resetAt,
    "x-ratelimit-resource": "core",
  });
}
