import type { Redis } from "ioredis";
import type { PubSub } from "./pubsub.ts";
import type { RunQueues } from "../queue/run-queues.ts";
import type { Cipher } from "../crypto/cipher.ts";

/** The dependencies that the parts of the store share. */
export interface StoreBackend {
  redis: Redis;
  cipher: Cipher;
  queues: RunQueues;
  pubsub: PubSub;
  /** How long conversations and runs are kept after their last use. */
  retentionMs: number;
}
