export { connectGitHub } from "./client.ts";
export type { Identity } from "./gate.ts";
