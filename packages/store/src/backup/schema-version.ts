import { readFileSync } from "node:fs";
import { JumpseatError } from "@jumpseat/core";
import type { Redis } from "ioredis";
import { keys } from "../redis/keys.ts";
import { defineScript } from "../redis/script.ts";
import type { Cipher } from "../crypto/cipher.ts";

/**
 * The storage format. Increase it, and add a migration and a fixture, for any change that an older release would
 * misread.
 */
const FORMAT = 1;

/** Identifies the format and the secret key of stored data. It is kept in Redis and in the header of a backup. */
export interface SchemaVersion {
  format: number;
  /** An encrypted value. Decrypting it proves that a process has the key that the data was encrypted with. */
  proof: string;
  /** The command (`restore` or `rekey`) that is rewriting the data, or that was interrupted while doing so. */
  busy?: string;
  /** During a `rekey`, the `proof` for the new key. */
  next?: string;
}

const readOrInitialize = defineScript<[string, string, string | null, string | null]>(
  readFileSync(new URL("./lua/read-schema-version.lua", import.meta.url), "utf8"),
  1,
);

export function currentSchemaVersion(cipher: Cipher): SchemaVersion {
  return { format: FORMAT, proof: cipher.encrypt(keys.schemaVersion, "") };
}

/** Reads the schema version from Redis. If there is none, this process's version is stored and returned. */
export async function readSchemaVersion(redis: Redis, cipher: Cipher): Promise<SchemaVersion> {
  const [format, proof, busy, next] = await readOrInitialize(
    redis,
    keys.schemaVersion,
    FORMAT,
    currentSchemaVersion(cipher).proof,
  );
  return { format: Number(format), proof, busy: busy ?? undefined, next: next ?? undefined };
}

export async function writeSchemaVersion(redis: Redis, version: SchemaVersion): Promise<void> {
  await redis.multi().del(keys.schemaVersion).hset(keys.schemaVersion, version).exec();
}

/** Throws unless this release can read the data with this key. `subject` names the data at the start of the error. */
export function checkSchemaVersion({ format, proof, busy }: SchemaVersion, cipher: Cipher, subject: string): void {
  const refuse = (cause: string): never => {
    throw new JumpseatError("settings", `${subject} ${cause}`);
  };
  if (!(format <= FORMAT))
    refuse(`is in format ${format}, from a newer Jumpseat. This one reads up to format ${FORMAT}: upgrade it.`);
  if (busy) refuse(`is being rewritten by \`jumpseat ${busy}\`. If that was cut off, run it again.`);
  if (!cipher.canDecrypt(keys.schemaVersion, proof))
    refuse("was stored with another JUMPSEAT_SECRET_KEY. Use that key; `jumpseat rekey` changes it.");
}
