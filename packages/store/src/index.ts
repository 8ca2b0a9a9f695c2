export { Superseded, type Attempt, type Ledger, type Settled } from "./attempt.ts";
export type { Patience } from "./connection.ts";
export type { EditBudget } from "./edit-budget.ts";
export { PrivateRedis } from "./private-redis.ts";
export type { Job } from "./queues.ts";
export { HEARTBEAT_MS, type WorkerState } from "./roster.ts";
export type { Admission } from "./runs.ts";
export { localSecretKey } from "./secret-key.ts";
export { Store } from "./store.ts";
