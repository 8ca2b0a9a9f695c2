/** The text of a file, in whichever encoding an editor or a shell saved it, without its byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  // Without `stream`, some Node releases decode Windows-1252 as Latin-1 and lose curly quotes and the euro sign.
  return decodeUnicode(bytes) ?? new TextDecoder("windows-1252").decode(bytes, { stream: true });
}

/** Undefined for a file in an older encoding. A stray byte in UTF-8 spoils only its own character. */
export function decodeUnicode(bytes: Uint8Array): string | undefined {
  const wide = utf16Order(bytes);
  const isMarked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  if (wide !== undefined || isMarked) return new TextDecoder(wide).decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    const text = new TextDecoder().decode(bytes);
    const foreign = text.replace(/\p{ASCII}+/gu, "");
    const sound = foreign.replaceAll("\ufffd", "").length;
    return sound > foreign.length / 2 ? text : undefined;
  }
}

/** With no mark, UTF-16 shows itself by the zero half of each ASCII character, always on the same side. */
function utf16Order(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const sample = bytes.subarray(0, 4096);
  const zeros = (side: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === side).length;
  const lean = zeros(1) - zeros(0);
  if (Math.abs(lean) <= sample.length / 10) return undefined;
  return lean > 0 ? "utf-16le" : "utf-16be";
}

/** Undefined for what is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
