import { createHash } from "node:crypto";

/** The same identity always gives the same id, which is short enough to type. */
export function idOf(...identity: string[]): string {
  return createHash("sha256").update(identity.join("\n")).digest().readBigUInt64BE().toString(36).padStart(13, "0");
}

/** In hex. */
export function sha256(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}
