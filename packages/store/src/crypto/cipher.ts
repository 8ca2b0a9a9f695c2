import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import { JumpseatError } from "@jumpseat/core";

const CIPHER = "aes-256-gcm";
const IV_BYTES = 12;
const TAG_BYTES = 16;

/**
 * Encrypts every value that goes to Redis. A value is bound to its `owner`, the key that it is stored under, so one
 * that is copied to another user's key does not open.
 */
export class Cipher {
  readonly #key: Buffer;

  constructor(hexKey: string) {
    this.#key = Buffer.from(hexKey, "hex");
  }

  seal(owner: string, value: unknown): string {
    const iv = randomBytes(IV_BYTES);
    const cipher = createCipheriv(CIPHER, this.#key, iv).setAAD(Buffer.from(owner));
    const body = Buffer.concat([cipher.update(JSON.stringify(value), "utf8"), cipher.final()]);
    return Buffer.concat([iv, cipher.getAuthTag(), body]).toString("base64");
  }

  /** What opens was sealed by Jumpseat, so it has the type that it was sealed with and needs no parsing. */
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters
  open<T>(owner: string, sealed: string): T {
    const bytes = Buffer.from(sealed, "base64");
    try {
      const decipher = createDecipheriv(CIPHER, this.#key, bytes.subarray(0, IV_BYTES)).setAAD(Buffer.from(owner));
      decipher.setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
      const body = Buffer.concat([decipher.update(bytes.subarray(IV_BYTES + TAG_BYTES)), decipher.final()]);
      return JSON.parse(body.toString("utf8")) as T;
    } catch (cause) {
      const message = "What is in Redis was stored with another JUMPSEAT_SECRET_KEY. Give every process the same key.";
      throw new JumpseatError("settings", message, { cause });
    }
  }

  opens(owner: string, text: string): boolean {
    try {
      this.open(owner, text);
      return true;
    } catch {
      return false;
    }
  }
}
