import { paged } from "./paging.ts";
import { fileJson } from "./payloads.ts";
import { errorReply, notFound, repoRoute, type GitHubRoute } from "./route.ts";
import { canWrite } from "./state.ts";

const LOG = ["log", "--format=%H%x00%an%x00%cI%x00%s%x00%P"];
const MAX_COMPARED_COMMITS = 250;
const MAX_COMPARED_FILES = 300;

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
    const { git, call } = context;
    const [base = "", head = ""] = decodeURIComponent(context.params.range ?? "").split("...");
    const commitsIn = (range: string): string[] | undefined =>
      git.lines(repo, [...LOG, "--reverse", "--end-of-options", range, "--"]);
    const [ahead, behind] = [commitsIn(`${base}..${head}`), commitsIn(`${head}..${base}`)];
    if (!ahead || !behind) return notFound;
    if (!git.lines(repo, ["merge-base", "--end-of-options", base, head]))
      return errorReply(404, `No common ancestor between ${base} and ${head}.`);
    const unpaged = { headers: {}, json: ahead.slice(-MAX_COMPARED_COMMITS).map(commitJson) };
    const { headers, json } = call.query.size > 0 ? paged(context, ahead, commitJson) : unpaged;
    const [ifNotBehind, ifBehind] = ahead.length > 0 ? ["ahead", "diverged"] : ["identical", "behind"];
    const isFirstPage = (call.query.get("page") ?? "1") === "1";
    const files = isFirstPage ? git.diff(repo, `${base}...${head}`).slice(0, MAX_COMPARED_FILES) : [];
    const counts = { ahead_by: ahead.length, behind_by: behind.length, total_commits: ahead.length };
    const status = behind.length > 0 ? ifBehind : ifNotBehind;
    return { headers, json: { status, ...counts, commits: json, files: files.map(fileJson) } };
  }),
  repoRoute("GET", "/git/ref/heads/(?<branch>.+)", ({ git, params }, repo) => {
    const branch = decodeURIComponent(params.branch ?? "");
    const sha = git.tip(repo, branch);
    return sha ? { json: { ref: `refs/heads/${branch}`, object: { type: "commit", sha } } } : notFound;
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
  const [sha, name, date, message, parentIds] = line.split("\0");
  const parents = parentIds ? parentIds.split(" ").map((id) => ({ sha: id })) : [];
  return { sha, parents, author: null, commit: { message, author: { name, date }, committer: { name, date } } };
}
