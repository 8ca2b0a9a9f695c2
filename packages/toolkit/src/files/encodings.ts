import { decodeText, decodeUnicode } from "@jumpseat/core";
import chardet from "chardet";
import iconv from "iconv-lite";

/** How much of a file is inspected to detect its encoding, or that it is binary. */
export const SAMPLE_BYTES = 8000;
/** Below this confidence chardet is guessing from a few accented letters, and Windows-1252 is more likely right. */
const MIN_CONFIDENCE = 30;

/** Decodes a file as Unicode if possible, and otherwise in the legacy encoding that it most likely uses. */
export function decodeAnyEncoding(file: Uint8Array): string {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.length);
  if (/^(?:fffe0000|0000feff)/.test(bytes.toString("hex", 0, 4))) return iconv.decode(bytes, "utf-32");
  if (bytes.subarray(0, SAMPLE_BYTES).includes(0)) return decodeText(bytes);
  return decodeUnicode(bytes) ?? iconv.decode(bytes, guessEncoding(bytes));
}

function guessEncoding(bytes: Buffer): string {
  // Source code is mostly ASCII in any encoding, so only lines with other bytes help to detect it.
  const nonAsciiLines = bytes
    .toString("latin1")
    .split("\n")
    .filter((line) => /[\x80-\xff]/.test(line));
  const [best] = chardet.analyse(Buffer.from(nonAsciiLines.join("\n").slice(0, SAMPLE_BYTES), "latin1"));
  const known = best && best.confidence >= MIN_CONFIDENCE && iconv.encodingExists(best.name);
  return known && best.name !== "ISO-8859-1" ? best.name : "windows-1252";
}
