import { expect, it } from "vitest";
import { digestInputs } from "./inputs.ts";

const files = { "go.sum": "1", "README.md": "1", "src/a.go": "1", "gen/a.go": "1", "gen.sh": "1", "app/a.js": "1" };
const footprint = { read: ["gen.sh"], listed: ["gen/"], written: ["app/deps/", "out.js"], needsCommit: false };
function digest(change) {
  const entries = Object.entries({ ...files, ...change }).filter(([, object]) => object);
  return digestInputs({ commit: "c", files: new Map(entries) }, footprint, "test -f opt.js || ./gen.sh");
}

it.each([{ "README.md": "2" }, { "src/b.go": "1" }, { "src/new/b.go": "1" }, { "gen/a.go": "2" }])(
  "ignores %o, which setup cannot have seen",
  (change) => expect(digest(change)).toBe(digest({})),
);

it.each([
  ["a file that it read", { "gen.sh": "2" }],
  ["a lock file", { "go.sum": "2" }],
  ["a file in a folder that it listed", { "gen/b.go": "1" }],
  ["a folder in a folder that it listed", { "gen/sub/b.go": "1" }],
  ["a new settings file", { "binding.gyp": "1" }],
  ["a file that it names", { "opt.js": "1" }],
  ["a file where it wrote one", { "out.js": "1" }],
  ["a file in a folder that it wrote", { "app/deps/a.js": "1" }],
  ["the loss of a folder that it wrote to", { "app/a.js": undefined }],
])("counts %s", (_name, change) => expect(digest(change)).not.toBe(digest({})));
