import { count, JumpseatError, type Files } from "@jumpseat/core";
import { decodeAnyEncoding, SAMPLE_BYTES } from "./encodings.ts";

const MAX_SHOWN_BYTES = 60_000;
/** Only this much of a file is read, so lines beyond it cannot be requested. */
const MAX_READ_BYTES = 8_000_000;
// eslint-disable-next-line no-control-regex -- Control characters distinguish a binary file from text.
const CONTROL = /[\0-\x08\x0e-\x1a\x1c-\x1f\ufffd]/g;

/** Formats lines `first` to `last` of a file for a model, with a notice wherever content is omitted. */
export async function showFile(files: Pick<Files, "read">, path: string, first: number, last: number): Promise<string> {
  const { bytes, size } = await files.read(path, MAX_READ_BYTES);
  const partial = size > bytes.length;
  const text = decode(partial ? withoutLastCharacter(bytes) : bytes);
  if (text === undefined) return `${path} is a binary file of ${count(size, "byte")}, so it cannot be read as text.`;
  if (text === "" && !partial) return `${path} is empty.`;

  const lines = text.replace(/\r?\n$|\r$/, "").split(/\r\n|\r|\n/);
  const extent = count(lines.length, "line") + (partial ? ` in the first 8 MB of ${count(size, "byte")}` : "");
  if (first > lines.length) throw new JumpseatError("usage", `${path} has only ${extent}.`);

  const wanted = Buffer.from(lines.slice(first - 1, last).join("\n"));
  const heading = (end: number): string => `[${path}: lines ${first} to ${end} of ${extent}]`;
  if (wanted.length <= MAX_SHOWN_BYTES) return `${heading(Math.min(last, lines.length))}\n${wanted.toString()}`;

  const lineEnd = wanted.lastIndexOf("\n", MAX_SHOWN_BYTES);
  const kept = wanted.subarray(0, lineEnd < 0 ? MAX_SHOWN_BYTES : lineEnd);
  const shown = new TextDecoder().decode(kept, { stream: true });
  const end = first + shown.split("\n").length - 1;
  const next = end < lines.length ? ` Go on with start_line ${end + 1}.` : "";
  return `${heading(end)}\n${shown}\n[Cut at 60 KB${lineEnd < 0 ? ", inside this line" : ""}.${next}]`;
}

/** Drops the last character of a truncated file. A partial UTF-8 sequence would be detected as another encoding. */
function withoutLastCharacter(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(
    0,
    bytes.findLastIndex((byte) => byte >> 6 !== 0b10),
  );
}

/** Returns the file's text, or undefined if the file is binary. */
function decode(bytes: Uint8Array): string | undefined {
  const text = decodeAnyEncoding(bytes);
  const sample = text.slice(0, SAMPLE_BYTES);
  const controlCount = sample.match(CONTROL)?.length ?? 0;
  return sample.includes("\0") || controlCount > Math.max(2, sample.length / 20) ? undefined : text;
}
