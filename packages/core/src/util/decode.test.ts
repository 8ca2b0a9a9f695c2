import { expect, it } from "vitest";
import { decodeText } from "./decode.ts";

const TEXT = "NAME=“café” €\r\n";
const utf16 = (text: string): Buffer => Buffer.from(text, "utf16le");

it.each([
  ["UTF-8", Buffer.from(TEXT)],
  ["UTF-8 with a byte-order mark", Buffer.from(`\ufeff${TEXT}`)],
  ["UTF-16LE", utf16(TEXT)],
  ["UTF-16LE with a byte-order mark", utf16(`\ufeff${TEXT}`)],
  ["UTF-16BE", utf16(TEXT).swap16()],
  ["UTF-16BE with a byte-order mark", utf16(`\ufeff${TEXT}`).swap16()],
  ["windows-1252", Buffer.from("NAME=\x93caf\xe9\x94 \x80\r\n", "latin1")],
])("reads %s", (_name, bytes) => {
  expect(decodeText(bytes)).toBe(TEXT);
});

it("loses only the stray byte of a UTF-8 file that has one", () => {
  expect(decodeText(Buffer.concat([Buffer.from(TEXT), Buffer.of(0xe9)]))).toBe(`${TEXT}\ufffd`);
});
