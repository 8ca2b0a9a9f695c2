export { diagnoseCaps } from "./caps/diagnose.ts";
export { removeTree } from "./files/disk.ts";
export { diagnoseSandbox } from "./sandbox/sandbox.ts";
export { Workspaces } from "./workspaces.ts";
