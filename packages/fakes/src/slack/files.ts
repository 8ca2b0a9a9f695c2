import type { HttpCall, HttpReply } from "../http.ts";
import { app } from "./app.ts";
import { FakeSlackError } from "./api-error.ts";

/** A file that a person attaches. */
export interface SlackAttachment {
  name: string;
  mediaType: string;
  content: Buffer | string;
}

/** A file that the bot has shared. */
export interface SlackFile {
  channel: string;
  thread?: string;
  name: string;
  content: string;
}

const LOGIN_PAGE: HttpReply = { headers: { "content-type": "text/html" }, body: "<!DOCTYPE html><title>Slack</title>" };

/** Slack's file host. */
export class SlackFileHost {
  readonly shared: SlackFile[] = [];
  readonly #sharedIds = new WeakMap<SlackFile, string>();
  readonly #hosted = new Map<string, SlackAttachment>();
  readonly #uploads = new Map<string, { name: string; content?: Buffer }>();
  #count = 0;

  constructor(private readonly baseUrl: () => string) {}

  /** Stores a file, and returns the file object that a message would carry. */
  host(file: SlackAttachment, id = `F${++this.#count}`): Record<string, unknown> {
    this.#hosted.set(id, file);
    const url_private = `${this.baseUrl()}/files-pri/${id}/${encodeURIComponent(file.name)}`;
    return { id, name: file.name, mimetype: file.mediaType, size: Buffer.byteLength(file.content), url_private };
  }

  expect(name: string): { file_id: string; upload_url: string } {
    const id = `F${++this.#count}`;
    this.#uploads.set(id, { name });
    return { file_id: id, upload_url: `${this.baseUrl()}/upload/${id}` };
  }

  /** Completes an upload. This works only once, and only after the content has been received. */
  complete(id: string): SlackAttachment {
    const { name, content } = this.#uploads.get(id) ?? {};
    if (!name || !content) throw new FakeSlackError("file_not_found");
    this.#uploads.delete(id);
    return { name, mediaType: "text/plain", content };
  }

  share(id: string, file: SlackFile): void {
    this.shared.push(file);
    this.#sharedIds.set(file, id);
  }

  /** The message that shared the file stays. */
  delete(id: string): void {
    if (!this.#hosted.delete(id)) throw new FakeSlackError("file_not_found");
    this.shared.splice(0, Infinity, ...this.shared.filter((file) => this.#sharedIds.get(file) !== id));
  }

  serve(call: HttpCall): HttpReply | undefined {
    const [, kind, id = ""] = call.path.split("/");
    if (kind === "upload") {
      const upload = this.#uploads.get(id);
      if (!upload || call.method !== "POST") return { status: 404 };
      upload.content = contentOf(call);
      return { body: `OK - ${upload.content.length}` };
    }
    if (kind !== "files-pri") return undefined;
    // Without a valid token, Slack returns its login page with status 200.
    if (call.token !== app.botToken) return LOGIN_PAGE;
    const file = this.#hosted.get(id);
    return file ? { headers: { "content-type": file.mediaType }, body: file.content } : { status: 404 };
  }
}

/** Extracts an upload's content from a raw body or a multipart form with one part. */
function contentOf({ headers, body }: HttpCall): Buffer {
  if (!headers["content-type"]?.startsWith("multipart/form-data")) return body;
  return body.subarray(body.indexOf("\r\n\r\n") + 4, body.lastIndexOf("\r\n--"));
}
