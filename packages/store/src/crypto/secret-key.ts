import { randomBytes, randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { link, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { JumpseatError } from "@jumpseat/core";

/** Reads the secret key of a single-machine install from the data directory, generating it on first use. */
export async function localSecretKey(dataDir: string, name = "secret.key"): Promise<string> {
  const file = join(dataDir, name);
  if (!existsSync(file)) {
    await mkdir(dataDir, { recursive: true, mode: 0o700 });
    const tempFile = `${file}.${randomUUID()}`;
    await writeFile(tempFile, `${randomBytes(32).toString("hex")}\n`, { mode: 0o600, flush: true });
    // `link` is atomic and fails if the file exists. If two processes start at once, they end up with the same key, and
    // neither can read a partly written file.
    await link(tempFile, file).catch(() => undefined);
    await rm(tempFile);
  }
  const key = (await readFile(file, "utf8")).trim();
  if (/^[\da-f]{64}$/i.test(key)) return key;
  throw new JumpseatError("settings", `${file} must hold 64 hex digits. Restore it from a backup.`);
}
