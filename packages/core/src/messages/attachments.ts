export const MAX_ATTACHMENT_BYTES = 10 * 2 ** 20;
export const ATTACHMENT_TOO_LARGE = "It is larger than 10 MB. Attach a smaller file.";

/**
 * Reads an attachment's body. Stops and returns undefined once it exceeds `MAX_ATTACHMENT_BYTES`, since the size that
 * the platform reports is not trusted.
 */
export async function readAttachment(body: AsyncIterable<Uint8Array> | null): Promise<Buffer | undefined> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    if ((size += chunk.length) > MAX_ATTACHMENT_BYTES) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
