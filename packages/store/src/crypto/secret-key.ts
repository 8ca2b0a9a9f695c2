import { randomBytes, randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { link, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { JumpseatError } from "@jumpseat/core";

/** The key of a one-machine install, made on first use. */
export async function localSecretKey(dataDir: string, name = "secret.key"): Promise<string> {
  const file = join(dataDir, name);
  if (!existsSync(file)) {
    await mkdir(dataDir, { recursive: true, mode: 0o700 });
    const draft = `${file}.${randomUUID()}`;
    await writeFile(draft, `${randomBytes(32).toString("hex")}\n`, { mode: 0o600, flush: true });
    // A link fails if the name is taken, so of two first starts one key wins, and it is whole when it appears.
    await link(draft, file).catch(() => undefined);
    await rm(draft);
  }
  const key = (await readFile(file, "utf8")).trim();
  if (/^[\da-f]{64}$/i.test(key)) return key;
  throw new JumpseatError("settings", `${file} must hold 64 hex digits. Restore it from a backup.`);
}
