import { createWriteStream } from "node:fs";
import { open, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import type { Settings } from "@jumpseat/config";
import { JumpseatError, messageOf } from "@jumpseat/core";
import { localSecretKey, type Store } from "@jumpseat/store";
import { connectForCommand } from "../service/storage.ts";

const NEW_KEY_FILE = "secret.key.new";

/** `jumpseat backup`. Writes to a temporary file and renames it, so a failure never damages an existing backup. */
export async function backup(settings: Settings, file: string): Promise<void> {
  const partFile = `${file}.${process.pid}.part`;
  await withArchive(settings, (archive) =>
    pipeline(archive.backup(), createWriteStream(partFile, { mode: 0o600, flush: true }))
      .then(() => rename(partFile, file))
      .catch(rethrowFileError(`Cannot write ${file}`))
      .finally(() => rm(partFile, { force: true })),
  );
  const key = settings.secretKey ? "JUMPSEAT_SECRET_KEY" : join(settings.dataDir, "secret.key");
  console.log(`Wrote ${file}. It opens only with ${key}, so keep a copy of that elsewhere.`);
}

/** `jumpseat restore`: loads a backup file into an empty Redis. */
export async function restore(settings: Settings, file: string): Promise<void> {
  async function* lines(): AsyncGenerator<string> {
    yield* (await open(file)).readLines();
  }
  await withArchive(settings, (archive) => archive.restore(lines).catch(rethrowFileError(`Cannot read ${file}`)));
  console.log(`Restored ${file}. Jumpseat can be started.`);
}

/**
 * `jumpseat rekey`: re-encrypts all stored data under a new key. If Jumpseat generated the current key file, it
 * generates the new key and replaces the file too.
 */
export async function rekey(settings: Settings): Promise<void> {
  const { secretKey, newSecretKey, dataDir } = settings;
  if (secretKey && !newSecretKey) {
    const hint = "Make one with `openssl rand -hex 32`, and keep a copy.";
    throw new JumpseatError("settings", `Set JUMPSEAT_NEW_SECRET_KEY to the key to change to. ${hint}`);
  }
  const next = newSecretKey ?? (await localSecretKey(dataDir, NEW_KEY_FILE));
  await withArchive(settings, (archive) => archive.rekey(next));
  if (!newSecretKey) await rename(join(dataDir, NEW_KEY_FILE), join(dataDir, "secret.key"));
  const step = newSecretKey ? "Put it in JUMPSEAT_SECRET_KEY" : `It is in ${join(dataDir, "secret.key")}`;
  console.log(`Everything is now under the new key. ${step}. Older backups still need the old one.`);
}

/**
 * Connects without the usual check of the stored format. The archive operations do their own, because they may be
 * resuming an interrupted restore or rekey.
 */
async function withArchive(settings: Settings, work: (archive: Store["archive"]) => Promise<void>): Promise<void> {
  const { storage, store } = await connectForCommand(settings, { offlinePolicy: "wait", checked: false });
  await work(store.archive).finally(storage.close);
}

/** Returns a catch handler that reports file system errors as usage errors, and rethrows others unchanged. */
function rethrowFileError(what: string): (cause: unknown) => never {
  return (cause) => {
    const isFileError = cause instanceof Error && "syscall" in cause;
    throw isFileError ? new JumpseatError("usage", `${what}: ${messageOf(cause)}`, { cause }) : cause;
  };
}
