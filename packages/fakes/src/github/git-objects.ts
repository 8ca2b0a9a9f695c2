import { errorReply, notFound, repoRoute, type GitHubRoute } from "./route.ts";

const MAX_TREE_ENTRIES = 100_000;
const ENTRY = /^(?<mode>\d+) (?<type>\w+) (?<sha>\w+) +(?<size>\S+)\t(?<path>[^]+)$/;

/** Trees and blobs, from the repository's real git directory. */
export const gitObjects: GitHubRoute[] = [
  repoRoute("GET", "/git/trees/(?<tree>.+)", ({ git, call, site, params }, repo) => {
    const name = decodeURIComponent(params.tree ?? "");
    const isRecursive = call.query.has("recursive");
    const listing = git.output(repo, ["ls-tree", "-lz", ...(isRecursive ? ["-rt"] : []), "--end-of-options", name]);
    if (!listing) return notFound;
    const lines = listing.toString().split("\0").filter(Boolean);
    const limit = isRecursive ? (repo.maxTreeEntries ?? MAX_TREE_ENTRIES) : Infinity;
    const tree = lines.slice(0, limit).map((line) => {
      const { size, ...entry } = ENTRY.exec(line)?.groups ?? {};
      return entry.type === "blob" ? { ...entry, size: Number(size) } : entry;
    });
    const url = `${site.api}/repos/${repo.name}/git/trees/${name}`;
    return { json: { sha: name, url, tree, truncated: lines.length > limit } };
  }),
  repoRoute("GET", "/git/blobs/(?<sha>[^/]+)", ({ git, site, params: { sha = "" } }, repo) => {
    if (!/^[\da-f]{40}$/.test(sha))
      return errorReply(422, "The sha parameter must be exactly 40 characters and contain only [0-9a-f].");
    const bytes = git.output(repo, ["cat-file", "blob", sha]);
    if (!bytes) return notFound;
    const content = bytes.toString("base64").replace(/.{1,60}/g, "$&\n");
    const url = `${site.api}/repos/${repo.name}/git/blobs/${sha}`;
    return { json: { sha, node_id: `B_${sha}`, url, size: bytes.length, encoding: "base64", content } };
  }),
];
