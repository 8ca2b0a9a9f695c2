export { removeTree } from "./disk.ts";
export { sandboxTrouble } from "./sandbox.ts";
export { Workspaces, type WorkspacesOptions } from "./workspaces.ts";
