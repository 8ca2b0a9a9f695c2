import { randomUUID } from "node:crypto";
import type { HttpCall, HttpReply } from "../http.ts";
import type { DiscordFile } from "./guild.ts";
import { FakeDiscordError } from "./api-error.ts";

export interface DiscordAttachment {
  name: string;
  mediaType: string;
  content: string | Buffer;
}

/** Discord's CDN. Anyone who has a file's URL can download it without authentication. */
export class DiscordFileHost {
  readonly #byPath = new Map<string, DiscordFile>();

  constructor(private readonly baseUrl: () => string) {}

  host(channel: string, { name, mediaType, content }: DiscordAttachment): DiscordFile {
    const path = `/attachments/${channel}/${randomUUID()}/${encodeURIComponent(name)}`;
    const file = { channel, name, mediaType, content: Buffer.from(content), url: this.baseUrl() + path };
    this.#byPath.set(path, file);
    return file;
  }

  serve({ path }: HttpCall): HttpReply {
    const file = this.#byPath.get(path);
    return file ? { headers: { "content-type": file.mediaType }, body: file.content } : { status: 404 };
  }
}

/** Parses a request's JSON payload, and the uploaded files if it is multipart. */
export async function readBody({ headers, body }: HttpCall): Promise<{ body: unknown; uploads: DiscordAttachment[] }> {
  const type = headers["content-type"] ?? "";
  if (!type.startsWith("multipart/")) return { body: body.length > 0 ? parseJson(String(body)) : {}, uploads: [] };
  const response = new Response(new Uint8Array(body), { headers: { "content-type": type } });
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- It buffers the body, which is in memory already.
  const form = await response.formData();
  const json = form.get("payload_json");
  const uploads: DiscordAttachment[] = [];
  for (const [, part] of form) {
    if (typeof part === "string") continue;
    uploads.push({ name: part.name, mediaType: part.type, content: Buffer.from(await part.arrayBuffer()) });
  }
  return { body: typeof json === "string" ? parseJson(json) : {}, uploads };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new FakeDiscordError("Invalid Form Body", "not JSON");
  }
}
