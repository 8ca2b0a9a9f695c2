import type { HttpCall, HttpReply } from "../http.ts";
import type { GitHost } from "./git.ts";
import type { GitHubUrls } from "./payloads.ts";
import { canRead, sameName } from "./state.ts";
import type { FakeRepo, FakeUser, GitHubState } from "./state.ts";

export const API_ROOT = "/api/v3";

const DOCS = "https://docs.github.com/rest";

/** What both routes and the actions of tests work on. */
export interface GitHubBackend {
  state: GitHubState;
  site: GitHubUrls;
  git: GitHost;
}

export interface GitHubRouteContext extends GitHubBackend {
  call: HttpCall;
  /** Absent when the call is anonymous. */
  user?: FakeUser;
  /** The named groups of the route's path. */
  params: Partial<Record<string, string>>;
}

export interface GitHubRoute {
  method: string;
  path: RegExp;
  /** The route authenticates by something other than a user's token, such as a JWT, and checks it itself. */
  ownAuthentication?: true;
  handle: (context: GitHubRouteContext) => HttpReply | Promise<HttpReply>;
}

export function errorReply(status: number, message: string, headers?: HttpReply["headers"]): HttpReply {
  return { status, headers, json: { message, documentation_url: DOCS, status: String(status) } };
}

export const notFound = errorReply(404, "Not Found");

/** A redirect for a renamed repository or moved issue. Like GitHub's, its URL has the repository's id, not its name. */
export function moved({ site, call }: GitHubRouteContext, repo: FakeRepo, rest: string): HttpReply {
  const url = `${site.api}/repositories/${repo.id}${rest}${call.query.size > 0 ? `?${String(call.query)}` : ""}`;
  const status = call.method === "GET" ? 301 : 307;
  return { status, headers: { location: url }, json: { message: "Moved Permanently", url, documentation_url: DOCS } };
}

/** A route below a repository, by name or by id. `handle` sees only repositories that the caller can read. */
export function repoRoute(
  method: string,
  below: string,
  handle: (context: GitHubRouteContext, repo: FakeRepo) => HttpReply | Promise<HttpReply>,
): GitHubRoute {
  return {
    method,
    path: new RegExp(`^${API_ROOT}/(?:repos/(?<name>[^/]+/[^/]+)|repositories/(?<id>\\d+))(?<rest>${below})$`),
    handle(context) {
      const { state, user, params } = context;
      const { name = "", id, rest = "" } = params;
      const current = id ? state.repos.find((repo) => repo.id === Number(id)) : state.findRepo(name);
      const repo = current ?? state.repos.find(({ formerNames }) => formerNames.some((old) => sameName(old, name)));
      if (!repo || !canRead(repo, user)) return notFound;
      return current ? handle(context, repo) : moved(context, repo, rest);
    },
  };
}
