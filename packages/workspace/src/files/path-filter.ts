import { existsSync } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join, relative } from "node:path";
import ignore, { type Ignore } from "ignore";

/** Too many dotfiles can contain credentials to list them, so all are hidden except these. */
const HARMLESS_DOTFILE =
  /^\.(?:github|gitignore|gitattributes|dockerignore|editorconfig|nvmrc|(?:prettier|eslint)(?:rc|ignore)[\w.]*)$/;
const PRIVATE_NAME = new RegExp(
  [
    String.raw`^(?:node_modules|_netrc|kubeconfig)$`,
    String.raw`^jumpseat\.ya?ml`,
    String.raw`^id_(?:rsa|dsa|ecdsa|ed25519)`,
    String.raw`^(?:credentials?|secrets?|tokens?)(?:\.(?:json|ya?ml|toml|ini|txt))?$`,
    String.raw`\.(?:env|pem|key|p8|p12|pfx|ppk|jks|keystore|kdbx|gpg|tfvars|tfstate|aof|rdb)(?:\.(?:bak|backup|old)|~)?$`,
  ].join("|"),
  "i",
);

interface ScopedRules {
  base: string;
  patterns: Ignore;
}

/**
 * Decides which entries of one folder on the user's disk are hidden from the model: ignored files, likely secrets and
 * reserved folders. All paths are absolute, with symlinks resolved.
 */
export class PathFilter {
  private constructor(
    readonly folder: string,
    private readonly reserved: string[],
    /** Ordered from the innermost folder outwards, because inner rules take precedence. */
    private readonly rules: ScopedRules[],
  ) {}

  /** Creates the filter for a folder. Like git, it includes the rules of parent folders up to the repository's root. */
  static async forFolder(folder: string, reserved: string[]): Promise<PathFilter> {
    const chain = foldersFromTop(folder);
    const global = join(process.env.XDG_CONFIG_HOME ?? join(homedir(), ".config"), "git", "ignore");
    let filter = new PathFilter(folder, reserved, await rulesIn(chain[0] ?? folder, global));
    for (const each of chain) filter = await filter.enter(each);
    return filter;
  }

  /** Returns the filter for a subfolder, with that folder's own rules added. */
  async enter(folder: string): Promise<PathFilter> {
    const own = await rulesIn(folder, join(folder, ".gitignore"));
    const local = await rulesIn(folder, join(folder, ".git", "info", "exclude"));
    return new PathFilter(folder, this.reserved, [...own, ...local, ...this.rules]);
  }

  hides(name: string, isFolder: boolean): boolean {
    const path = join(this.folder, name);
    if (name.startsWith(".") && !HARMLESS_DOTFILE.test(name)) return true;
    if (PRIVATE_NAME.test(name) || this.reserved.includes(path.toLowerCase())) return true;
    for (const { base, patterns } of this.rules) {
      const { ignored, unignored } = patterns.test(relative(base, path) + (isFolder ? "/" : ""));
      if (ignored || unignored) return ignored;
    }
    return false;
  }
}

/** The folders from the enclosing repository's root down to `folder`, or just `folder` if it is not in a repository. */
function foldersFromTop(folder: string): string[] {
  const chain = [folder];
  for (let top = folder; !existsSync(join(top, ".git")); chain.unshift((top = dirname(top)))) {
    if (top === dirname(top)) return [folder];
  }
  return chain;
}

async function rulesIn(base: string, file: string): Promise<ScopedRules[]> {
  const found = await stat(file).catch(() => undefined);
  if (!found?.isFile()) return [];
  return [{ base, patterns: ignore().add(await readFile(file, "utf8").catch(() => "")) }];
}
