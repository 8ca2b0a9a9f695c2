import { join } from "node:path";
import { Workspaces } from "@jumpseat/workspace";
import { pino } from "pino";

export const SHOP = { name: "acme/shop", kilobytes: 1, url: "", private: false, defaultBranch: "main" };

/** A worker's workspaces with the real sandbox, which keep their data in `folder`. */
export function workspacesIn(folder: string, serverUrl: string, options = {}) {
  return new Workspaces({
    ...{ mirrors: join(folder, "mirrors"), scratch: join(folder, "scratch"), serverUrl },
    ...{ repoMegabytes: 50, mirrorMegabytes: 100, log: pino({ level: "silent" }) },
    ...{ sandbox: true, commandSeconds: 60, sandboxPaths: [], ...options },
  });
}

/** The options that open a workspace which reads and pushes with this token. */
export function runWith(token: string, scopeId = "fleet") {
  return {
    gitToken: async () => token,
    pushToken: async () => token,
    templateScope: { id: scopeId, isOver: async () => false },
    signal: new AbortController().signal,
  };
}
