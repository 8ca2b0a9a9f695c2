import type { Redis } from "ioredis";
import type { Notices } from "./notices.ts";
import type { Queues } from "./queues.ts";
import type { Vault } from "./vault.ts";

/** What the parts of the store share. */
export interface Backend {
  redis: Redis;
  vault: Vault;
  queues: Queues;
  notices: Notices;
}
