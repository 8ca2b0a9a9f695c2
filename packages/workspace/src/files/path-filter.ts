import { existsSync } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join, relative } from "node:path";
import ignore, { type Ignore } from "ignore";

/** Credentials live in too many dotfiles to list, so the list is of the harmless ones. */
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

/** What is left out of one folder on the user's own disk. Every path here is absolute and free of links. */
export class PathFilter {
  private constructor(
    readonly folder: string,
    private readonly reserved: string[],
    /** The nearest first, since those win. */
    private readonly rules: ScopedRules[],
  ) {}

  /** Git also heeds the folders above this one, up to the top of its repository. */
  static async over(folder: string, reserved: string[]): Promise<PathFilter> {
    const chain = foldersFromTop(folder);
    const global = join(process.env.XDG_CONFIG_HOME ?? join(homedir(), ".config"), "git", "ignore");
    let filter = new PathFilter(folder, reserved, await rulesIn(chain[0] ?? folder, global));
    for (const each of chain) filter = await filter.enter(each);
    return filter;
  }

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

/** From the top of the repository that `folder` is in down to it, or `folder` alone if it is in none. */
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
