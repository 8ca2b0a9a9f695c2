import { JumpseatError } from "@jumpseat/core";
import type { Redis } from "ioredis";
import { keys } from "../redis/keys.ts";
import { script } from "../redis/script.ts";
import type { Cipher } from "../crypto/cipher.ts";

/** Raise it, with a migration and a new fixture, for any change that an older release would misread. */
const FORMAT = 1;

/** What stored data says of itself, in Redis and at the top of a backup. */
export interface SchemaVersion {
  format: number;
  /** It opens only with the key that the data was sealed with. */
  proof: string;
  /** The command that is rewriting the data, or was cut off while doing so. */
  busy?: string;
  /** While the key is being changed: the proof of the new one. */
  next?: string;
}

const readOrStamp = script<[string, string, string | null, string | null]>(
  "format, proof",
  `if redis.call('EXISTS', '${keys.stamp}') == 0 then
    redis.call('HSET', '${keys.stamp}', 'format', format, 'proof', proof)
  end
  return redis.call('HMGET', '${keys.stamp}', 'format', 'proof', 'busy', 'next')`,
);

export function currentSchemaVersion(cipher: Cipher): SchemaVersion {
  return { format: FORMAT, proof: cipher.seal(keys.stamp, "") };
}

/** An empty Redis gets this process's stamp. */
export async function readSchemaVersion(redis: Redis, cipher: Cipher): Promise<SchemaVersion> {
  const [format, proof, busy, next] = await readOrStamp(redis, FORMAT, currentSchemaVersion(cipher).proof);
  return { format: Number(format), proof, busy: busy ?? undefined, next: next ?? undefined };
}

export async function writeSchemaVersion(redis: Redis, stamp: SchemaVersion): Promise<void> {
  await redis.multi().del(keys.stamp).hset(keys.stamp, stamp).exec();
}

/** Throws unless this release, with this key, can read the data. `what` begins a sentence. */
export function checkSchemaVersion({ format, proof, busy }: SchemaVersion, cipher: Cipher, what: string): void {
  const refuse = (cause: string): never => {
    throw new JumpseatError("settings", `${what} ${cause}`);
  };
  if (!(format <= FORMAT))
    refuse(`is in format ${format}, from a newer Jumpseat. This one reads up to format ${FORMAT}: upgrade it.`);
  if (busy) refuse(`is being rewritten by \`jumpseat ${busy}\`. If that was cut off, run it again.`);
  if (!cipher.opens(keys.stamp, proof))
    refuse("was stored with another JUMPSEAT_SECRET_KEY. Use that key; `jumpseat rekey` changes it.");
}
