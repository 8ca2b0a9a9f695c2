// Bundles the workspaces and their libraries into one program. Loaded file by file, the libraries add 0.5 s to a start.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";

const outdir = process.argv[2] ?? "dist";
const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
/** Optional native add-ons that the libraries use when they are installed. */
const OPTIONAL = ["zlib-sync", "bufferutil", "utf-8-validate"];

rmSync(outdir, { recursive: true, force: true });
const shared = { bundle: true, format: "esm", metafile: true, legalComments: "none", logLevel: "warning" };
const builds = await Promise.all([
  build({
    ...shared,
    entryPoints: { jumpseat: "services/cli/src/bin.ts" },
    outdir,
    splitting: true,
    keepNames: true,
    // Stack traces need only file names and positions, so the maps leave the source text out.
    sourcemap: true,
    sourcesContent: false,
    platform: "node",
    target: "node20",
    mainFields: ["module", "main"],
    // The root package lists only dependencies with a native binary, which npm must pick for each machine.
    external: [...Object.keys(dependencies), ...OPTIONAL],
    banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
  }),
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

function licenceOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const files = readdirSync(folder, { withFileTypes: true }).filter(
    (entry) => entry.isFile() && /^(?:licen[cs]e|notice|copying)/i.test(entry.name),
  );
  const texts = files.map((file) => readFileSync(join(folder, file.name), "utf8").trim());
  return [`${name} ${version} (${license})`, ...texts].join("\n\n");
}
