import { createHash, randomUUID } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { Script } from "node:vm";

interface CodeCache {
  folder: string;
  /** V8 compiles a function at its first call, so a cache holds what one command ran, and each command has its own. */
  command: string;
}

interface Module {
  exports: unknown;
}

type Wrapper = (module: Module, exports: unknown, require: NodeJS.Require, filename: string, dirname: string) => void;

/** By this time a service has started, and so has compiled all that a start needs. */
const SAVE_AFTER_MS = 10_000;

/** The scripts that have no cache yet, by the file that it will have. */
const unsaved = new Map<string, Script>();

/**
 * Runs a CommonJS file and the chunks that it requires from its folder, and returns its exports. With a `cache`, V8's
 * compiled code is kept for the next start, which Node's own loader does only from version 22.
 */
export function loadBundle(entry: string, cache?: CodeCache): unknown {
  const folder = dirname(entry);
  const nodeRequire = createRequire(entry);
  const modules = new Map<string, Module>();
  const requireChunk = (id: string): unknown => (id.startsWith("./") ? load(join(folder, id)) : nodeRequire(id));
  // Libraries also use `require.resolve` and `require.cache`.
  const require = Object.assign(requireChunk, nodeRequire);

  function load(path: string): unknown {
    let module = modules.get(path);
    if (module) return module.exports;
    modules.set(path, (module = { exports: {} }));
    try {
      compile(path, cache)(module, module.exports, require, path, folder);
    } catch (error) {
      modules.delete(path);
      throw error;
    }
    return module.exports;
  }
  return load(entry);
}

function compile(path: string, cache?: CodeCache): Wrapper {
  const source = readFileSync(path);
  const cacheFile = cache && join(cache.folder, cacheName(path, source, cache.command));
  const cachedData = cacheFile === undefined ? undefined : readCache(cacheFile);
  const script = new Script(`(function (module, exports, require, __filename, __dirname) {\n${source.toString()}\n})`, {
    filename: path,
    lineOffset: -1,
    cachedData,
  });
  if (cacheFile !== undefined && (!cachedData || script.cachedDataRejected)) saveLater(script, cacheFile);
  return script.runInThisContext() as Wrapper;
}

/** V8 rejects the cache of another version or other flags, but of the source it compares only the length. */
function cacheName(path: string, source: Buffer, command: string): string {
  const identity = JSON.stringify([path, command, process.version, process.arch]);
  return `jumpseat-${createHash("sha256").update(identity).update(source).digest("hex").slice(0, 32)}`;
}

function readCache(file: string): Buffer | undefined {
  try {
    return readFileSync(file);
  } catch {
    return undefined;
  }
}

/** Saves at exit, or after a delay, since a service may be killed. */
function saveLater(script: Script, file: string): void {
  if (unsaved.size === 0) {
    setTimeout(save, SAVE_AFTER_MS).unref();
    process.once("exit", save);
  }
  unsaved.set(file, script);
}

function save(): void {
  process.off("exit", save);
  try {
    for (const [file, script] of unsaved) {
      mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
      // Another process must never read a part of the file.
      const temporary = `${file}.${randomUUID()}`;
      writeFileSync(temporary, script.createCachedData(), { mode: 0o600 });
      renameSync(temporary, file);
    }
  } catch {
    // The cache only saves time, so a folder that cannot be written is no reason to fail.
  }
  unsaved.clear();
}
