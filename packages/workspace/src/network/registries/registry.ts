import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

export type Env = NodeJS.ProcessEnv;

export interface Registry {
  /** The protocol that it speaks, which says how to ask it for its download hosts. */
  kind: "npm" | "python" | "cargo" | "other";
  url: string;
}

/** What one package manager is set to use, without its credentials. */
export interface ManagerSettings {
  registries: Registry[];
  /** The variables that give the sandbox's copy of the manager the same registries. */
  env: Env;
  /** Files for the same purpose, by name. The sandbox finds them in `NETWORK_MOUNT`. */
  files?: Record<string, string>;
}

/** Returns an HTTP URL without its user, password and query, any of which can be a credential. */
export function publicUrl(text: unknown): string | undefined {
  if (typeof text !== "string" || !/^https?:\/\//i.test(text) || !URL.canParse(text)) return undefined;
  const { origin, pathname } = new URL(text);
  return origin + pathname;
}

export const publicUrls = (text = ""): string[] => text.split(/\s+/).flatMap((each) => publicUrl(each) ?? []);

export function registriesOf(kind: Registry["kind"], urls: (string | undefined)[]): Registry[] {
  return urls.flatMap((url) => (url ? { kind, url } : []));
}

/** Parses a settings file. One that is missing or malformed sets nothing, and its own manager reports the latter. */
export function readSettings<T>(path: string, parse: (text: string) => T): T | undefined {
  try {
    return parse(readFileSync(path, "utf8"));
  } catch {
    return undefined;
  }
}

export const homeOf = (env: Env): string => env.HOME ?? homedir();
export const configHomeOf = (env: Env): string => env.XDG_CONFIG_HOME ?? join(homeOf(env), ".config");
