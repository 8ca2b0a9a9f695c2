import { JumpseatError, parseJson } from "@jumpseat/core";
import { z } from "zod";
import { checkSchemaVersion } from "./schema-version.ts";
import type { Cipher } from "../crypto/cipher.ts";
import { entrySchema } from "./entries.ts";

const headSchema = z.object({ jumpseat: z.literal("backup"), format: z.int(), proof: z.string() });
const lineSchema = z.union([entrySchema, z.object({ schedule: z.string() }), z.object({ end: z.int() })]);

/** The keys and schedules of a backup. It throws at the first sign that the file is not whole, or not ours to read. */
export async function* readBackup(
  lines: AsyncIterable<string>,
  cipher: Cipher,
): AsyncGenerator<Exclude<z.infer<typeof lineSchema>, { end: number }>> {
  let number = 0;
  let entries = -1;
  for await (const text of lines) {
    number++;
    if (text.trim() === "") continue;
    const value = parseJson(text.trim());
    if (++entries === 0) {
      const head = headSchema.safeParse(value).data;
      if (!head) throw new JumpseatError("usage", "That file is not a backup that `jumpseat backup` made.");
      checkSchemaVersion(head, cipher, "That backup");
      continue;
    }
    const line = lineSchema.safeParse(value).data;
    if (!line) throw new JumpseatError("usage", `That backup is damaged at line ${number}. Nothing was restored.`);
    if (!("end" in line)) yield line;
    else if (line.end === entries - 1) return;
  }
  throw new JumpseatError("usage", "That backup is incomplete. Nothing was restored.");
}
