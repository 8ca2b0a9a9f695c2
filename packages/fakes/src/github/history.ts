import { paged } from "./paging.ts";
import { errorReply, notFound, repoRoute, type GitHubRoute } from "./route.ts";
import { canWrite } from "./state.ts";

const LOG = ["log", "--format=%H%x00%an%x00%cI%x00%s"];

/** Commits, from the repository's real git directory, and releases. */
export const history: GitHubRoute[] = [
  repoRoute("GET", "/commits", (context, repo) => {
    const { git, call } = context;
    if (!git.lines(repo, ["rev-list", "-1", "--all"])?.length) return errorReply(409, "Git Repository is empty.");
    const { sha = "HEAD", path, ...query } = Object.fromEntries(call.query);
    const filters = ["author", "since", "until"].flatMap((name) => (query[name] ? `--${name}=${query[name]}` : []));
    const lines = git.lines(repo, [...LOG, "-i", ...filters, "--end-of-options", sha, "--", ...(path ? [path] : [])]);
    return lines ? paged(context, lines, commitJson) : notFound;
  }),
  repoRoute("GET", "/compare/(?<range>.+)", (context, repo) => {
    const range = decodeURIComponent(context.params.range ?? "").replace("...", "..");
    const lines = context.git.lines(repo, [...LOG, "--reverse", "--end-of-options", range, "--"]);
    if (!lines) return notFound;
    const { headers, json } = paged(context, lines, commitJson);
    return { headers, json: { total_commits: lines.length, commits: json } };
  }),
  repoRoute("GET", "/releases", (context, repo) => {
    const seesDrafts = context.user !== undefined && canWrite(repo, context.user.login);
    const releases = (repo.releases ?? []).filter(({ publishedAt }) => seesDrafts || publishedAt);
    return paged(context, releases, ({ tag, body = null, publishedAt = null, prerelease = false }) => ({
      tag_name: tag,
      name: null,
      html_url: `${context.site.web}/${repo.name}/releases/tag/${tag}`,
      body,
      draft: !publishedAt,
      prerelease,
      published_at: publishedAt,
    }));
  }),
];

/** The outer `author` is null, as it is on GitHub for an email address that belongs to no account. */
function commitJson(line: string): object {
  const [sha, name, date, message] = line.split("\0");
  return { sha, author: null, commit: { message, author: { name, date }, committer: { name, date } } };
}
