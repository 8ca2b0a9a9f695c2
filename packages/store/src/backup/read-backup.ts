import { JumpseatError, parseJson } from "@jumpseat/core";
import { z } from "zod";
import { checkSchemaVersion } from "./schema-version.ts";
import type { Cipher } from "../crypto/cipher.ts";
import { entrySchema } from "./entries.ts";

const headerSchema = z.object({ jumpseat: z.literal("backup"), format: z.int(), proof: z.string() });
const lineSchema = z.union([entrySchema, z.object({ schedule: z.string() }), z.object({ end: z.int() })]);

/**
 * Yields the keys and schedules in a backup. Throws as soon as the file proves to be damaged, truncated, in a newer
 * format, or encrypted with another secret key.
 */
export async function* readBackup(
  lines: AsyncIterable<string>,
  cipher: Cipher,
): AsyncGenerator<Exclude<z.infer<typeof lineSchema>, { end: number }>> {
  let lineNumber = 0;
  let entries = -1;
  for await (const text of lines) {
    lineNumber++;
    if (text.trim() === "") continue;
    const value = parseJson(text.trim());
    if (++entries === 0) {
      const header = headerSchema.safeParse(value).data;
      if (!header) throw new JumpseatError("usage", "That file is not a backup that `jumpseat backup` made.");
      checkSchemaVersion(header, cipher, "That backup");
      continue;
    }
    const line = lineSchema.safeParse(value).data;
    if (!line) throw new JumpseatError("usage", `That backup is damaged at line ${lineNumber}. Nothing was restored.`);
    if (!("end" in line)) yield line;
    else if (line.end === entries - 1) return;
  }
  throw new JumpseatError("usage", "That backup is incomplete. Nothing was restored.");
}
