export { Workspaces, type WorkspacesOptions } from "./workspaces.ts";
