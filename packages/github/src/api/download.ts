import { JumpseatError } from "@jumpseat/core";

const MAX_LINE_BYTES = 2000;
const LINE_FEED = 10;

/** Fetches a text file without credentials, and passes on each line as it arrives. Of a long line it keeps the start. */
export async function downloadLines(url: string, signal: AbortSignal, onLine: (line: string) => void): Promise<void> {
  // Each line is decoded by itself, because a slice of a larger string would keep all of that string in memory.
  const line = Buffer.alloc(MAX_LINE_BYTES);
  let length = 0;
  for await (const chunk of chunksOf(url, signal)) {
    let start = 0;
    for (let end = chunk.indexOf(LINE_FEED); end >= 0; end = chunk.indexOf(LINE_FEED, start)) {
      onLine(line.toString("utf8", 0, length + chunk.copy(line, length, start, end)));
      length = 0;
      start = end + 1;
    }
    length += chunk.copy(line, length, start);
  }
  if (length > 0) onLine(line.toString("utf8", 0, length));
}

async function* chunksOf(url: string, signal: AbortSignal): AsyncGenerator<Buffer> {
  try {
    const response = await fetch(url, { signal });
    if (!response.ok) {
      await response.body?.cancel();
      throw new Error(`Status ${response.status}`);
    }
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    }
  } catch (cause) {
    throw new JumpseatError("unavailable", "GitHub's file storage did not deliver it.", { cause });
  }
}
