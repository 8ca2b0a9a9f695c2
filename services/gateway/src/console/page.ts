import { readFile } from "node:fs/promises";
import { sha256 } from "@jumpseat/core";
import type { FastifyInstance } from "fastify";

/** URL path to file name and media type. The build writes these files to `console/` beside the program. */
const FILES = {
  "/": ["index.html", "text/html"],
  "/console/main.js": ["main.js", "text/javascript"],
  "/console/style.css": ["style.css", "text/css"],
  "/console/icon.svg": ["icon.svg", "image/svg+xml"],
} as const;

const POLICY = [
  "default-src 'none'",
  ...["script", "style", "img", "connect"].map((kind) => `${kind}-src 'self'`),
  ...["base-uri", "form-action", "frame-ancestors", "trusted-types"].map((directive) => `${directive} 'none'`),
  "require-trusted-types-for 'script'",
];

const HEADERS = {
  "content-security-policy": POLICY.join("; "),
  "x-content-type-options": "nosniff",
  "referrer-policy": "no-referrer",
  "cache-control": "no-cache",
};

/** Serves the console's static files. They are the same for everyone and hold no data, so they need no sign-in. */
export async function pageRoutes(server: FastifyInstance): Promise<void> {
  for (const [path, [name, type]] of Object.entries(FILES)) {
    const content = await readFile(new URL(`console/${name}`, import.meta.url));
    const etag = `"${sha256(content)}"`;
    server.get(path, ({ headers }, reply) => {
      reply.headers({ ...HEADERS, etag }).type(`${type}; charset=utf-8`);
      return headers["if-none-match"] === etag ? reply.code(304).send() : reply.send(content);
    });
  }
}
