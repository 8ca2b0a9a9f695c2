import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { basename, delimiter, dirname, isAbsolute, join, resolve } from "node:path";
import { inlineCode, JumpseatError } from "@jumpseat/core";
import { compilerRoot, COMPILERS } from "./compilers.ts";

const SYSTEM = ["/usr", "/bin", "/sbin", "/lib", "/lib32", "/lib64", "/libx32", "/nix/store"];
const SYSTEM_PATH = ["/usr/local/bin", "/usr/bin", "/bin"];
/** An allow-list of what programs need from `/etc`, which also contains keys and passwords. */
const ETC = [
  ...["alternatives", "ld.so.cache", "ld.so.conf", "ld.so.conf.d", "localtime", "os-release", "passwd", "group"],
  ...["hosts", "resolv.conf", "nsswitch.conf", "protocols", "services", "mime.types", "fonts", "maven/m2.conf"],
  ...["ssl/certs", "ssl/cert.pem", "ssl/openssl.cnf", "ca-certificates", "crypto-policies"],
  ...["pki/ca-trust", "pki/tls/certs", "pki/tls/cert.pem", "pki/tls/openssl.cnf"],
];

/** The host's programs and libraries that are visible in the sandbox, and the PATH that finds them. */
export interface Toolchain {
  /** Arguments for bubblewrap. */
  mounts: string[];
  path: string;
}

export function findProgram(name: string, folders = searchPath()): string | undefined {
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

export function assertFoldersExist(path: string[]): void {
  const missing = path.find((folder) => !existsSync(folder) || !statSync(folder).isDirectory());
  if (missing === undefined) return;
  const problem = `${inlineCode(missing)} is listed under \`path\` in jumpseat.yml, but the worker has no such folder.`;
  throw new JumpseatError("settings", `${problem} Its operator can install it, or correct the setting.`);
}

/**
 * Computes the read-only mounts. A private folder inside a mounted one is masked with an empty tmpfs. Mounts are
 * applied from the shortest path to the longest, so a mounted folder inside a private one is still visible. `first` is a
 * repository's `path`: folders of programs that come before all others.
 */
export function toolchain(extra: string[], reserved: string[], first: string[] = []): Toolchain {
  const java = readdirSync("/etc").filter((name) => /^java(?:-|$)/.test(name));
  const passwords = java.map((name) => join("/etc", name, "management"));
  const hidden = [homedir(), process.cwd(), ...reserved, ...passwords].filter((path) => existsSync(path)).map(real);
  const node = nodePaths(hidden);
  const etc = [...ETC, ...java].map((name) => join("/etc", name));
  const installations = first.map((folder) => installationOf(resolve(folder), hidden));
  const compilers = compilerRoots(hidden);
  const shown = [
    ...SYSTEM,
    ...etc,
    ...node,
    ...installations,
    ...compilers,
    ...extra.map((path) => resolve(path)),
  ].filter((path) => existsSync(path));
  const masks = shown.flatMap((path) => {
    const source = real(path);
    return hidden.filter((each) => isInside(source, each)).map((each) => join(path, each.slice(source.length)));
  });
  const layers = [
    ...shown.map((path) => ({ path, args: ["--ro-bind", path, path] })),
    ...masks.map((path) => ({ path, args: ["--tmpfs", path] })),
  ].sort((a, b) => a.path.length - b.path.length);

  const reachable = searchPath().filter((folder) => shown.some((path) => isInside(path, folder)));
  const folders = [...node.slice(0, 1).map(dirname), ...reachable, ...extra.map((path) => resolve(path, "bin"))];
  const last = compilers.map((root) => join(root, "bin"));
  return {
    mounts: layers.flatMap(({ args }) => args),
    path: [...new Set([...first, ...folders.filter((path) => existsSync(path)), ...SYSTEM_PATH, ...last])].join(
      delimiter,
    ),
  };
}

/**
 * What to mount for a folder of programs. Those in a `bin` need the folders beside it, so its parent is mounted, unless
 * that holds a private folder or is one such as `~/.cargo` or `~/.local`, where credentials are kept.
 */
function installationOf(folder: string, hidden: string[]): string {
  const parent = real(dirname(folder));
  const isPrivate = basename(parent).startsWith(".") || hidden.some((path) => isInside(parent, path));
  return basename(folder) === "bin" && !isPrivate ? dirname(folder) : folder;
}

/** Where the Go and Rust on the worker's PATH are installed, if that is outside the system's folders and not private. */
function compilerRoots(hidden: string[]): string[] {
  return Object.entries(COMPILERS).flatMap(([name, args]) => {
    const program = findProgram(name);
    const root = program && compilerRoot(program, args);
    if (!root || SYSTEM.some((path) => isInside(path, root))) return [];
    return installationOf(join(root, "bin"), hidden) === root ? root : [];
  });
}

/** The paths to mount for Node.js: the binary first, then npm and the headers if their prefix has no private folder. */
function nodePaths(hidden: string[]): string[] {
  const found = findProgram("node");
  // A version manager's shim needs the home directory, which is hidden, so use the worker's own binary instead.
  const node = found && basename(real(found)) === "node" ? real(found) : process.execPath;
  const prefix = dirname(dirname(node));
  if (SYSTEM.some((path) => isInside(path, node)) || hidden.some((path) => isInside(prefix, path))) return [node];
  const libraries = hasSharedNode(join(prefix, "lib")) ? "lib" : "lib/node_modules";
  return [node, ...["bin", libraries, "include/node"].map((name) => join(prefix, name))];
}

/** A Node.js that is built as a shared library, as conda's is, does not start without the libraries beside it. */
function hasSharedNode(folder: string): boolean {
  return existsSync(folder) && readdirSync(folder).some((name) => name.startsWith("libnode.so"));
}

export const searchPath = (): string[] =>
  (process.env.PATH ?? "").split(delimiter).filter((folder) => isAbsolute(folder));
const real = (path: string): string => realpathSync(path);
const isInside = (folder: string, path: string): boolean => join(path, "/").startsWith(join(folder, "/"));
