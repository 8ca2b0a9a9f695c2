import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { loadBundle } from "./load-bundle.ts";

let root, bundle, folder;
beforeEach(() => {
  root = mkdtempSync(join(tmpdir(), "jumpseat-loader-"));
  [bundle, folder] = [join(root, "program.cjs"), join(root, "cache")];
  writeFileSync(bundle, 'module.exports = "“one”";');
  vi.useFakeTimers();
});
afterEach(() => {
  vi.useRealTimers();
  rmSync(root, { recursive: true });
});

/** Loads the bundle, and lets the cache be saved. */
function load(command = "start") {
  const exported = loadBundle(bundle, { folder, command });
  vi.runAllTimers();
  return exported;
}

it("runs a chunk once, takes other modules from Node, and tries a chunk again that has failed", () => {
  writeFileSync(join(root, "chunk.cjs"), "exports.file = require('node:path').basename(__filename);");
  writeFileSync(join(root, "bad.cjs"), "throw new Error('bad chunk');");
  writeFileSync(bundle, "module.exports = require;");
  const requireInBundle = loadBundle(bundle);
  expect(requireInBundle("./chunk.cjs")).toEqual({ file: "chunk.cjs" });
  expect(requireInBundle("./chunk.cjs")).toBe(requireInBundle("./chunk.cjs"));
  expect(requireInBundle.resolve("./chunk.cjs")).toMatch(/chunk\.cjs$/);
  expect(() => requireInBundle("./bad.cjs")).toThrow("bad chunk");
  expect(() => requireInBundle("./bad.cjs")).toThrow("bad chunk");
});

it("saves a private cache once for each command", () => {
  const files = () => readdirSync(folder).map((name) => statSync(join(folder, name)));
  expect(load()).toBe("“one”");
  const [{ ino, mode }] = files();
  expect(mode & 0o777).toBe(0o600);
  expect(load()).toBe("“one”");
  expect(files()).toMatchObject([{ ino }]);
  load("doctor");
  expect(files()).toHaveLength(2);
});

it("never runs the cached code of another bundle of the same length", () => {
  load();
  writeFileSync(bundle, 'module.exports = "“two”";');
  expect(load()).toBe("“two”");
  expect(readdirSync(folder)).toHaveLength(2);
});

it("runs, and reports nothing, when the cache cannot be written", () => {
  writeFileSync(folder, "a file, where a folder is expected");
  expect(load()).toBe("“one”");
});
