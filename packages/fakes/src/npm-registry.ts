import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { serve, type FakeServer } from "./http.ts";

interface Manifest {
  name: string;
  version: string;
  [field: string]: unknown;
}

export interface FakeNpmRegistry extends FakeServer {
  /** Adds a version of a package, and tags it `latest`. `files` are packed beside its `package.json`. */
  publish: (manifest: Manifest, files?: Record<string, string>) => void;
  /** The variables that make this the registry of a process, such as a worker. */
  env: () => Record<string, string>;
}

/** Starts a read-only npm registry on loopback. With `token`, it refuses a call that lacks that bearer token. */
export async function startNpmRegistry({ token }: { token?: string } = {}): Promise<FakeNpmRegistry> {
  const packages = new Map<string, Manifest[]>();
  const tarballs = new Map<string, Buffer>();

  const fake = await serve((call) => {
    if (token && call.token !== token) return { status: 401, json: { error: "Unauthorized" } };
    const path = decodeURIComponent(call.path.slice(1));
    const tarball = tarballs.get(path);
    if (tarball) return { body: tarball, headers: { "content-type": "application/octet-stream" } };
    const published = packages.get(path);
    if (!published) return { status: 404, json: { error: "Not found" } };
    const versions = Object.fromEntries(published.map((manifest) => [manifest.version, manifest]));
    return { json: { name: path, "dist-tags": { latest: published.at(-1)?.version }, versions } };
  });

  return Object.assign(fake, {
    env: () => ({ npm_config_registry: `${fake.url}/` }),
    publish(manifest: Manifest, files: Record<string, string> = {}) {
      const { name, version } = manifest;
      const path = `${name}/-/${name.replace(/^@.*\//, "")}-${version}.tgz`;
      const tarball = pack({ ...files, "package.json": JSON.stringify(manifest) });
      const dist = {
        tarball: `${fake.url}/${path}`,
        shasum: createHash("sha1").update(tarball).digest("hex"),
        integrity: `sha512-${createHash("sha512").update(tarball).digest("base64")}`,
      };
      tarballs.set(path, tarball);
      packages.set(name, [...(packages.get(name) ?? []), { ...manifest, dist }]);
    },
  });
}

function pack(files: Record<string, string>): Buffer {
  const folder = mkdtempSync(join(tmpdir(), "jumpseat-package-"));
  try {
    for (const [name, text] of Object.entries(files)) {
      const path = join(folder, "package", name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
    }
    return execFileSync("tar", ["-czf", "-", "-C", folder, "package"]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
