import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { configuredRegistries } from "./configured.ts";
import { defaultRegistries } from "./defaults.ts";

function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), "jumpseat-registries-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text, { mode: 0o755 });
  }
  return folder;
}
/** The machine's own files in `/etc` may add others. */
const testHosts = (registries) =>
  [...new Set(registries.map(({ url }) => /\/\/([\w-]+)\.test\b/.exec(url)?.[1]))].filter(Boolean).sort();

it("reads each package manager's files, and passes on no credential", () => {
  const HOME = folderWith({
    ".npmrc":
      "registry=https://${WHERE}.test/\n@a:registry=https://me:SECRET@scope.test/\n//npm.test/:_authToken=SECRET\n",
    ".yarnrc": 'registry "https://yarn1.test"\n',
    ".yarnrc.yml": "npmRegistryServer: https://yarn2.test\nnpmAuthToken: SECRET\n",
    ".config/pip/pip.conf":
      "[global]\nindex-url = https://me:SECRET@pip.test/simple\ncert = /ca.pem\nextra-index-url =\n  https://pip2.test/?key=SECRET\n  file:///wheels\n",
    ".config/uv/uv.toml": '[[index]]\nurl = "https://SECRET@uv.test/simple"\ndefault = true\n',
    ".config/go/env": "GOPROXY=https://me:SECRET@go.test|go2.test,direct\nGOSUMDB=sum.test+key\n",
    ".cargo/config.toml":
      '[source.crates-io]\nreplace-with = "corp"\n[registries.corp]\nindex = "sparse+https://me:SECRET@cargo.test/"\ntoken = "SECRET"\n',
  });
  const settings = configuredRegistries({
    HOME,
    WHERE: "npm",
    NPM_TOKEN: "SECRET",
    CARGO_REGISTRIES_CORP_TOKEN: "SECRET",
  });
  expect(testHosts(settings.registries).join(" ")).toBe("cargo go go2 npm pip pip2 scope sum uv yarn1 yarn2");
  expect(JSON.stringify(settings)).not.toContain("SECRET");
  expect(settings.certificates).toContain("/ca.pem");
  expect(settings.files["cargo.toml"]).toMatch(/replace-with = "corp"[^]*index = "sparse\+https:\/\/cargo.test\/"/);
  expect(settings.env).toMatchObject({
    COREPACK_NPM_REGISTRY: "https://npm.test",
    PIP_INDEX_URL: "https://pip.test/simple",
    UV_INDEX_URL: "https://uv.test/simple",
    GOPROXY: "https://go.test/,https://go2.test/,direct",
  });
});

it("prefers a variable to a file, and ignores a malformed file", () => {
  const HOME = folderWith({ ".npmrc": "registry=https://file.test", ".cargo/config.toml": "[[[" });
  const env = {
    HOME,
    NPM_CONFIG_REGISTRY: "https://npm.test",
    UV_INDEX: "corp=https://uv.test/simple",
    GOPROXY: "off",
  };
  expect(testHosts(configuredRegistries(env).registries)).toEqual(["npm", "uv"]);
});

it("asks the installed package managers for their defaults", async () => {
  const script = (text) => `#!/bin/sh\n${text}\n`;
  const bin = folderWith({
    python3: script(
      "echo '  -i, --index-url <url>  Base URL of the index (default\n   https://pip.test/simple). This should'",
    ),
    go: script("echo https://go.test,direct; echo sum.test"),
    rustup: script("exit 1"),
    cargo: "\0sparse+https://cargo.test/more text\0",
  });
  const registries = await defaultRegistries({ PATH: `${bin}:${process.env.PATH}`, HOME: bin });
  expect(testHosts(registries)).toEqual(["cargo", "go", "pip", "sum"]);
  expect(registries).toContainEqual({ kind: "npm", url: expect.stringMatching(/^https:/) });
});
