/** Decodes a file as UTF-8 or UTF-16, falling back to Windows-1252, and removes any byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  // Without `stream`, some Node releases decode Windows-1252 as Latin-1 and lose curly quotes and the euro sign.
  return decodeUnicode(bytes) ?? new TextDecoder("windows-1252").decode(bytes, { stream: true });
}

/**
 * Decodes UTF-8 or UTF-16, or returns undefined for a legacy encoding. Invalid UTF-8 is still accepted if most of its
 * non-ASCII characters decode, so that a stray byte corrupts only one character.
 */
export function decodeUnicode(bytes: Uint8Array): string | undefined {
  const utf16 = utf16Order(bytes);
  const hasUtf8Bom = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  if (utf16 !== undefined || hasUtf8Bom) return new TextDecoder(utf16).decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    const text = new TextDecoder().decode(bytes);
    const nonAscii = text.replace(/\p{ASCII}+/gu, "");
    const validCount = nonAscii.replaceAll("\ufffd", "").length;
    return validCount > nonAscii.length / 2 ? text : undefined;
  }
}

/**
 * Detects UTF-16 by its byte-order mark, or else by the zero bytes of ASCII characters, which fall consistently on odd
 * offsets (little-endian) or even ones (big-endian).
 */
function utf16Order(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const sample = bytes.subarray(0, 4096);
  const zeros = (side: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === side).length;
  const oddZeroExcess = zeros(1) - zeros(0);
  if (Math.abs(oddZeroExcess) <= sample.length / 10) return undefined;
  return oddZeroExcess > 0 ? "utf-16le" : "utf-16be";
}

/** Parses JSON, and returns undefined instead of throwing if it is invalid. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
