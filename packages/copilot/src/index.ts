export { Copilot, type Availability } from "./copilot.ts";
export type { Credential } from "./credential.ts";
export { NO_CREDENTIAL } from "./failures.ts";
export type { Budget } from "./turn-context.ts";
export { createSessionTransfer } from "./transfer/session-transfer.ts";
