import { createHash } from "node:crypto";

/** Derives a deterministic id from the given strings. It has 13 base-36 characters, which is short enough to type. */
export function idOf(...identity: string[]): string {
  return createHash("sha256").update(identity.join("\n")).digest().readBigUInt64BE().toString(36).padStart(13, "0");
}

/** The SHA-256 digest, in hex. */
export function sha256(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}
