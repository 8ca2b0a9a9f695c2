// Bundles the workspaces and their libraries into one program. Loaded file by file, the libraries add 0.5 s to a start.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build, transform } from "esbuild";

const outdir = process.argv[2] ?? "dist";
const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
/** Optional native add-ons that the libraries use when they are installed. */
const OPTIONAL = ["zlib-sync", "bufferutil", "utf-8-validate"];

// esbuild is written in Go, and by default spends two fifths of this build on collecting garbage.
process.env.GOGC ??= "400";

rmSync(outdir, { recursive: true, force: true });
mkdirSync(outdir, { recursive: true });
const shared = { bundle: true, format: "esm", metafile: true, legalComments: "none", logLevel: "warning" };
const forNode = { ...shared, outdir, platform: "node", target: "node20" };
const builds = await Promise.all([
  build({ ...forNode, entryPoints: { jumpseat: "services/cli/src/bin.ts" } }),
  build({
    ...forNode,
    entryPoints: ["services/cli/src/main.ts"],
    outExtension: { ".js": ".cjs" },
    splitting: true,
    keepNames: true,
    minifyWhitespace: true,
    sourcemap: "inline",
    sourcesContent: false,
    mainFields: ["module", "main"],
    // The root package lists only dependencies with a native binary, which npm must pick for each machine.
    external: [...Object.keys(dependencies), ...OPTIONAL],
    write: false,
  }).then(writeAsCommonJs),
  build({
    ...shared,
    entryPoints: ["index.html", "icon.svg", "style.css", "main.tsx"].map((name) => `services/console/src/${name}`),
    outdir: join(outdir, "console"),
    loader: { ".html": "copy", ".svg": "copy" },
    minify: true,
  }),
]);

const inputs = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
const libraries = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
// The store reads its Lua scripts from a `lua` folder beside the module that loads them, which here is the bundle.
const STORE = "packages/store/src";
for (const path of readdirSync(STORE, { recursive: true }).filter((name) => name.endsWith(".lua"))) {
  cpSync(join(STORE, path), join(outdir, "lua", basename(path)));
}

writeFileSync(join(outdir, "THIRD-PARTY-LICENSES.txt"), [...libraries].sort().map(licenceOf).join("\n\n\n"));

/** esbuild splits only ES modules into chunks, and Node 20 can cache the compiled code only of scripts. */
async function writeAsCommonJs(result) {
  const convert = async ({ path, text }) => {
    const { code, map } = await transform(text, {
      format: "cjs",
      platform: "node",
      target: "node20",
      define: { "import.meta.url": "importMetaUrl" },
      banner: '"use strict"; const importMetaUrl = require("node:url").pathToFileURL(__filename).href;',
      // A script that comes from the cache cannot call `import()`.
      supported: { "dynamic-import": false },
      minifyWhitespace: true,
      lineLimit: 200,
      // Stack traces need only file names and positions, so the maps leave the source text out.
      sourcemap: true,
      sourcesContent: false,
    });
    writeFileSync(path, code);
    writeFileSync(`${path}.map`, map);
  };
  await Promise.all(result.outputFiles.map(convert));
  return result;
}

function licenceOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const files = readdirSync(folder, { withFileTypes: true }).filter(
    (entry) => entry.isFile() && /^(?:licen[cs]e|notice|copying)/i.test(entry.name),
  );
  const texts = files.map((file) => readFileSync(join(folder, file.name), "utf8").trim());
  return [`${name} ${version} (${license})`, ...texts].join("\n\n");
}
