import { JumpseatError } from "@jumpseat/core";

/** Fetches a text file without credentials, and keeps only its last `limit` bytes in memory. */
export async function downloadTail(url: string, limit: number, signal: AbortSignal): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    const response = await fetch(url, { signal });
    if (!response.ok) {
      await response.body?.cancel();
      throw new Error(`Status ${response.status}`);
    }
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      chunks.push(chunk);
      size += chunk.length;
      while (size - (chunks[0]?.length ?? 0) >= limit) size -= chunks.shift()?.length ?? 0;
    }
  } catch (cause) {
    throw new JumpseatError("unavailable", "GitHub's file storage did not deliver it.", { cause });
  }
  return Buffer.concat(chunks).subarray(-limit).toString();
}
