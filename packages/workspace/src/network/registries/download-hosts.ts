import { parseEndpoint, SECOND, type Endpoint } from "@jumpseat/core";
import { z } from "zod";
import type { Registry } from "./registry.ts";

const TIMEOUT_MS = 3 * SECOND;

const packumentSchema = z.object({
  versions: z.record(z.string(), z.object({ dist: z.object({ tarball: z.string() }) })),
});

/**
 * For each kind of registry, a document that names a file to download, and how to read that file's address. The
 * packages are fixed, well-known ones: a package that the sandbox chose could name any host.
 */
const SAMPLES: Partial<Record<Registry["kind"], [path: string, read: (body: string) => string | undefined]>> = {
  npm: ["ms", (body) => Object.values(packumentSchema.parse(JSON.parse(body)).versions).at(-1)?.dist.tarball],
  python: ["pip/", (body) => /href="([^"]+\.(?:whl|tar\.gz))[#?"]/.exec(body)?.[1]],
  cargo: ["config.json", (body) => z.object({ dl: z.string() }).parse(JSON.parse(body)).dl],
};

/** Asks a registry where its files are: the host that it links to, or the one to which it redirects. */
export async function downloadHosts({ kind, url }: Registry): Promise<Endpoint[]> {
  const [path, read] = SAMPLES[kind] ?? [];
  if (!path || !read) return [];
  const options = { redirect: "manual", signal: AbortSignal.timeout(TIMEOUT_MS) } as const;
  const page = new URL(path, url.replace(/\/?$/, "/"));
  const response = await fetch(page, options);
  const body = await response.text();
  if (response.status >= 500) throw new Error(`${page.host} answered with ${response.status}.`);
  const link = response.ok ? read(body) : response.headers.get("location");
  if (!link) return [];

  let file = new URL(link, page);
  // The worker itself contacts only the registry, never a host that the registry names.
  if (file.origin === page.origin) {
    const download = await fetch(file, options);
    await download.body?.cancel();
    file = new URL(download.headers.get("location") ?? "", file);
  }
  const endpoint = parseEndpoint(file.origin);
  return endpoint && !endpoint.host.includes("*") ? [endpoint] : [];
}
