import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { execFileSync } from "node:child_process";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterEach, beforeEach, expect, it } from "vitest";
import { folderFiles } from "./local-folder.ts";

let top;
beforeEach(() => void (top = mkdtempSync(join(tmpdir(), "jumpseat-folder-"))));
afterEach(() => rmSync(top, { recursive: true }));

function write(path, content = "word") {
  mkdirSync(dirname(join(top, path)), { recursive: true });
  writeFileSync(join(top, path), content);
}
const open = (below = "", reserved = []) => folderFiles(join(top, below), reserved, new AbortController().signal);

it("leaves secrets and what git ignores out of listing, reading and counting", async () => {
  const shown = [".github/ci.yml", "[id].ts", "nested/a.ts", "src/keep.log", "src/token.ts"];
  const hidden = [
    ...[".env", ".ENV.local", "src/.env.test", "prod.env", "jumpseat.yml", "node_modules/a/b.js", "tls/site.pem"],
    ...["id_ed25519", ".aws/config", ".npmrc", "data/secret.key", "scratch/run/a.ts", "a.log", "out/a.js", "local.txt"],
  ];
  for (const path of [...shown, ...hidden]) write(`app/${path}`);
  for (const path of [top, join(top, "app/nested")]) execFileSync("git", ["init", "--quiet", path]);
  write(".gitignore", "*.log\n/app/out/\n");
  write(".git/info/exclude", "local.txt");
  write("app/src/.gitignore", "!keep.log");

  const files = open("app", [join(top, "app/scratch")]);
  expect(await files.list()).toEqual([...shown, "src/.gitignore"].sort());
  expect([...(await files.count("word")).keys()].sort()).toEqual(shown);
  for (const path of shown) expect((await files.read(path, 10)).size).toBe(4);
  for (const path of hidden) await expect(files.read(path, 10), path).rejects.toMatchObject({ code: "forbidden" });
  await expect(files.list("node_modules/a")).rejects.toMatchObject({ code: "forbidden" });
});

it("follows no link, even to a hidden file inside", async () => {
  for (const path of ["outside", "app/.env"]) write(path);
  symlinkSync(".env", join(top, "app/settings"));
  symlinkSync("..", join(top, "app/up"));
  const files = open("app");
  expect(await files.list()).toEqual(["settings", "up"]);
  expect(await files.count("word")).toEqual(new Map());
  for (const path of ["settings", "up/outside", "../outside", join(top, "outside"), ".GIT/config"]) {
    await expect(files.read(path, 10), path).rejects.toMatchObject({ code: "forbidden" });
  }
});

it("truncates the listing of a huge folder, marks it with a slash, and still lists its subfolders on request", async () => {
  write("big/deep/a.txt");
  for (let at = 0; at < 20_000; at++) writeFileSync(join(top, "big", `f${at}`), "");
  expect((await open().list()).filter((path) => path.endsWith("/"))).toContain("big/");
  expect(await open().list("big/deep")).toEqual(["big/deep/a.txt"]);
});
