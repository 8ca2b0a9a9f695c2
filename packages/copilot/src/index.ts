export { Copilot, type Availability } from "./copilot.ts";
export type { Credential } from "./credential.ts";
export { NO_CREDENTIAL } from "./failures.ts";
