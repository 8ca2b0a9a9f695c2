import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import { JumpseatError } from "@jumpseat/core";

const ALGORITHM = "aes-256-gcm";
const IV_BYTES = 12;
const TAG_BYTES = 16;

/**
 * Encrypts and decrypts the values stored in Redis. Each value is bound to its `owner`, the Redis key that it is stored
 * under, as additional authenticated data. A value copied to another user's key therefore fails to decrypt.
 */
export class Cipher {
  readonly #key: Buffer;

  constructor(hexKey: string) {
    this.#key = Buffer.from(hexKey, "hex");
  }

  encrypt(owner: string, value: unknown): string {
    const iv = randomBytes(IV_BYTES);
    const cipher = createCipheriv(ALGORITHM, this.#key, iv).setAAD(Buffer.from(owner));
    const body = Buffer.concat([cipher.update(JSON.stringify(value), "utf8"), cipher.final()]);
    return Buffer.concat([iv, cipher.getAuthTag(), body]).toString("base64");
  }

  /** The encryption is authenticated, so a value that decrypts was written by Jumpseat and needs no validation. */
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters
  decrypt<T>(owner: string, encrypted: string): T {
    const bytes = Buffer.from(encrypted, "base64");
    try {
      const decipher = createDecipheriv(ALGORITHM, this.#key, bytes.subarray(0, IV_BYTES)).setAAD(Buffer.from(owner));
      decipher.setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
      const body = Buffer.concat([decipher.update(bytes.subarray(IV_BYTES + TAG_BYTES)), decipher.final()]);
      return JSON.parse(body.toString("utf8")) as T;
    } catch (cause) {
      const message = "What is in Redis was stored with another JUMPSEAT_SECRET_KEY. Give every process the same key.";
      throw new JumpseatError("settings", message, { cause });
    }
  }

  canDecrypt(owner: string, text: string): boolean {
    try {
      this.decrypt(owner, text);
      return true;
    } catch {
      return false;
    }
  }
}
