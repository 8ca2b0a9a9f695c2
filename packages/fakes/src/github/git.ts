import { execFileSync, spawn, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { devNull, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import type { HttpCall, HttpReply } from "../http.ts";
import { parseDiff } from "./diff.ts";
import { baseBranch, canRead, canWrite, headBranch, pullsOf } from "./state.ts";
import type { FakeChangedFile, FakeIssue, FakeRepo, FakeUser, GitHubState } from "./state.ts";

/** By path: a file's content, a symbolic link, or null to delete. */
export type FileChanges = Record<string, string | Buffer | { link: string } | null>;

const GIT_PATH = /^\/([^/]+\/[^/]+)\.git(\/(?:info\/refs|git-upload-pack|git-receive-pack))$/;
const ENV = { PATH: process.env.PATH, HOME: devNull, GIT_CONFIG_NOSYSTEM: "1" };
const IDENTITY = ["-c", "user.name=GitHub", "-c", "user.email=noreply@example.com"];
const PUSHED_REF = /[\da-f]{40} [\da-f]{40} (refs\/[^\0\n]+?)(?=\0|0000PACK|[\da-f]{44} )/g;
const CHALLENGE: HttpReply = { status: 401, headers: { "www-authenticate": 'Basic realm="GitHub"' } };

export const isGitCall = ({ path }: HttpCall): boolean => GIT_PATH.test(path);

/** Git sends a token as the password of Basic authentication. */
export function gitToken({ headers }: HttpCall): string | undefined {
  const [, encoded] = /^basic (.+)$/i.exec(headers.authorization ?? "") ?? [];
  return encoded && Buffer.from(encoded, "base64").toString().split(":").at(-1);
}

/** Stores repositories as real bare git directories, and serves them over HTTP with `git http-backend`. */
export class GitHost {
  readonly #gitDirs = new Map<FakeRepo, string>();
  readonly #readOnly = new Set<FakeRepo>();
  #folder?: string;

  constructor(private readonly state: GitHubState) {}

  /** Returns a repository's bare git directory, creating the repository and the directory if needed. */
  readonly gitDir = (name: string): string => {
    const repo = this.state.addRepo({ name });
    let gitDir = this.#gitDirs.get(repo);
    if (!gitDir) {
      gitDir = join((this.#folder ??= mkdtempSync(join(tmpdir(), "jumpseat-github-"))), `${repo.id}.git`);
      git(gitDir, ["init", "--quiet", "--bare", "--template=", `--initial-branch=${repo.defaultBranch ?? "main"}`]);
      this.#gitDirs.set(repo, gitDir);
    }
    return gitDir;
  };

  /** Serves an existing git directory read-only, with its HEAD as the default branch. */
  readonly serveGit = (name: string, gitDir: string): void => {
    const repo = this.state.addRepo({ name });
    const sizes = [...git(gitDir, ["count-objects", "-v"]).matchAll(/^size(?:-pack)?: (\d+)/gm)];
    repo.kilobytes = sizes.reduce((sum, [, size]) => sum + Number(size), 0);
    repo.defaultBranch = git(gitDir, ["symbolic-ref", "--short", "HEAD"]);
    this.#gitDirs.set(repo, resolve(gitDir));
    this.#readOnly.add(repo);
  };

  /** Commits changes and returns the commit's id. A new branch starts from the default branch. */
  readonly commit = (name: string, files: FileChanges, options: { branch?: string; message?: string } = {}): string => {
    const repo = this.state.addRepo({ name });
    if (this.#readOnly.has(repo)) throw new Error(`${name} is served for reading only.`);
    const gitDir = this.gitDir(name);
    const base = repo.defaultBranch ?? "main";
    const { branch = base, message = "Change files" } = options;
    const tip = (of: string): string => this.tip(repo, of);
    const parent = tip(branch) || tip(base);
    const script = [
      `commit refs/heads/${branch}\ncommitter Octocat <octocat@example.com> now\n`,
      ...inline(message),
      parent && `from ${parent}\n`,
      ...Object.entries(files).flatMap(([path, content]) => {
        const quoted = JSON.stringify(path);
        if (content === null) return [`D ${quoted}\n`];
        if (typeof content === "string" || Buffer.isBuffer(content)) {
          return [`M 100644 inline ${quoted}\n`, ...inline(content)];
        }
        return [`M 120000 inline ${quoted}\n`, ...inline(content.link)];
      }),
    ];
    git(
      gitDir,
      ["fast-import", "--quiet", "--date-format=now"],
      Buffer.concat(script.map((part) => Buffer.from(part))),
    );
    return tip(branch);
  };

  /** Makes a repository with the branches of another. */
  fork(name: string, forkName: string): FakeRepo {
    git(this.gitDir(forkName), ["fetch", "--quiet", this.gitDir(name), "refs/heads/*:refs/heads/*"]);
    return this.state.repo(forkName);
  }

  /** Returns the commit at the tip of a branch, or an empty string if the branch does not exist. */
  tip(repo: FakeRepo, branch: string): string {
    const gitDir = this.#gitDirs.get(repo);
    if (!gitDir) return "";
    // Each poll of a pull request comes here, and reading a loose ref takes no process.
    const loose = join(gitDir, "refs/heads", branch);
    if (statSync(loose, { throwIfNoEntry: false })?.isFile()) return readFileSync(loose, "utf8").trim();
    if (!existsSync(join(gitDir, "packed-refs")) && !this.#readOnly.has(repo)) return "";
    return git(gitDir, ["branch", "--list", "--format=%(objectname)", "--", branch]);
  }

  /** Brings an open pull request up to date with its branch: its head, `refs/pull/<number>/head` and its files. */
  follow(repo: FakeRepo, pull: FakeIssue): void {
    const source = pull.fork === undefined ? repo : this.state.findRepo(pull.fork ?? "");
    if (!source || (pull.state === "closed" && pull.commits)) return;
    const head = this.tip(source, headBranch(pull));
    if (!head || head === pull.commits?.head) return;
    if (pull.commits) this.state.editIssue(repo.name, pull.number, {});
    const base = this.tip(repo, baseBranch(pull));
    pull.commits = { head, base };
    if (this.#readOnly.has(repo)) return;
    const [gitDir, ref] = [this.gitDir(repo.name), `refs/pull/${pull.number}/head`];
    if (source === repo) git(gitDir, ["update-ref", ref, head]);
    else git(gitDir, ["fetch", "--quiet", this.gitDir(source.name), `+refs/heads/${headBranch(pull)}:${ref}`]);
    if (pull.hasRealDiff) pull.files = this.diff(repo, `${base}...${head}`);
  }

  isAhead(repo: FakeRepo, head: string, base: string): boolean {
    return git(this.gitDir(repo.name), ["rev-list", "-1", `refs/heads/${base}..refs/heads/${head}`]) !== "";
  }

  /** The files that differ in a range such as `a...b`. None if git cannot compare the two. */
  diff(repo: FakeRepo, range: string, context = 3): FakeChangedFile[] {
    const diff = (...options: string[]): string =>
      this.output(repo, ["diff", "--find-renames", ...options, "--end-of-options", range, "--"])?.toString() ?? "";
    return parseDiff(diff("--name-status", "-z"), diff(`--unified=${context}`));
  }

  /** Returns the tree that merging two commits gives, or undefined if they conflict. */
  mergedTree(repo: FakeRepo, base: string, head: string): string | undefined {
    return this.lines(repo, ["merge-tree", "--write-tree", base, head])?.[0];
  }

  /** Adds a merge commit to a branch, and returns its id. Throws on a conflict. */
  merge(repo: FakeRepo, branch: string, commit: string, message: string): string {
    const [gitDir, tip] = [this.gitDir(repo.name), this.tip(repo, branch)];
    const tree = this.mergedTree(repo, tip, commit);
    if (!tree) throw new Error(`${commit} conflicts with ${branch} of ${repo.name}.`);
    const merged = git(gitDir, [...IDENTITY, "commit-tree", tree, "-p", tip, "-p", commit, "-m", message]);
    git(gitDir, ["update-ref", `refs/heads/${branch}`, merged]);
    return merged;
  }

  /** What a git command prints, or undefined if it fails or the repository has no git directory. */
  output(repo: FakeRepo, args: string[]): Buffer | undefined {
    const gitDir = this.#gitDirs.get(repo);
    if (!gitDir) return undefined;
    const { status, stdout } = spawnSync("git", args, { env: { ...ENV, GIT_DIR: gitDir }, maxBuffer: Infinity });
    return status === 0 ? stdout : undefined;
  }

  lines(repo: FakeRepo, args: string[]): string[] | undefined {
    return this.output(repo, args)?.toString().split("\n").filter(Boolean);
  }

  file(repo: FakeRepo, commit: string, path: string): Buffer | undefined {
    return this.output(repo, ["cat-file", "blob", `${commit}:${path}`]);
  }

  /**
   * Handles a git request. Like GitHub, it answers an anonymous caller with 401 for private and missing repositories
   * alike.
   */
  async handle(call: HttpCall, user: FakeUser | undefined): Promise<HttpReply> {
    const [, name = "", rest = ""] = GIT_PATH.exec(call.path) ?? [];
    const repo = this.state.findRepo(name);
    const pushing = rest === "/git-receive-pack" || call.query.get("service") === "git-receive-pack";
    if (!user && (call.token !== undefined || pushing || !repo || repo.private)) return CHALLENGE;
    if (!repo || !canRead(repo, user)) return { status: 404, body: "Repository not found." };
    const writer = user && (canWrite(repo, user.login) || this.#isMaintainersPush(call, repo, user));
    if (pushing && (!writer || this.#readOnly.has(repo))) {
      return { status: 403, body: `Permission to ${repo.name}.git denied.` };
    }
    for (const pull of pullsOf(repo)) this.follow(repo, pull);
    return backend(call, { GIT_PROJECT_ROOT: this.gitDir(name), PATH_INFO: rest, REMOTE_USER: user?.login });
  }

  close(): void {
    if (this.#folder) rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 });
  }

  /** Whoever may write to a pull request's base may push to its branch in a fork, if its author allows that. */
  #isMaintainersPush({ body }: HttpCall, fork: FakeRepo, { login }: FakeUser): boolean {
    const allowed = this.state.repos
      .filter((repo) => canWrite(repo, login))
      .flatMap(pullsOf)
      .filter((pull) => pull.fork === fork.name && pull.state === "open" && pull.maintainerCanModify)
      .map((pull) => `refs/heads/${headBranch(pull)}`);
    const pushed = [...body.toString("latin1").matchAll(PUSHED_REF)];
    return allowed.length > 0 && pushed.every(([, ref = ""]) => allowed.includes(ref));
  }
}

function git(gitDir: string, args: string[], input?: Buffer): string {
  return execFileSync("git", args, { env: { ...ENV, GIT_DIR: gitDir }, input, encoding: "utf8" }).trim();
}

function inline(content: string | Buffer): (string | Buffer)[] {
  return [`data ${Buffer.byteLength(content)}\n`, content, "\n"];
}

async function backend({ method, query, headers, body }: HttpCall, extraEnv: NodeJS.ProcessEnv): Promise<HttpReply> {
  const env = {
    ...ENV,
    ...extraEnv,
    GIT_HTTP_EXPORT_ALL: "1",
    REQUEST_METHOD: method,
    QUERY_STRING: String(query),
    CONTENT_TYPE: headers["content-type"],
    HTTP_CONTENT_ENCODING: headers["content-encoding"],
    GIT_PROTOCOL: String(headers["git-protocol"] ?? ""),
  };
  const child = spawn("git", ["http-backend"], { env, stdio: ["pipe", "pipe", "ignore"] });
  child.on("error", (error) => child.stdout.destroy(error));
  // The backend may reject a request without reading its body, so write errors are ignored.
  child.stdin.on("error", () => undefined).end(body);
  const output = await buffer(child.stdout);
  const gap = output.indexOf("\r\n\r\n");
  const head = output.toString("latin1", 0, gap);
  return {
    status: Number(/^Status: (\d+)/m.exec(head)?.[1] ?? 200),
    headers: { "content-type": /^Content-Type: (.+)/m.exec(head)?.[1] ?? "text/plain" },
    body: output.subarray(gap + 4),
  };
}
