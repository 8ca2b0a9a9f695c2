import {
  clip,
  count,
  inlineCode,
  JumpseatError,
  MAX_ATTACHMENT_BYTES,
  toUserError,
  type Attachment,
  type Prompt,
  type TaskContext,
} from "@jumpseat/core";
import { decodeAnyEncoding } from "../files/encodings.ts";
import { dataBlock, excerpt } from "../prompts/text.ts";
import { BUDGETS } from "./budgets.ts";
import { uniqueBy } from "./mentions.ts";

const IMAGE = /^image\/(?:png|jpeg|gif|webp)$/;
const NOT_TEXT = /^(?:video|audio)\/|^application\/(?:pdf|zip|gzip)$/;
const READABLE = "I can read text files, and PNG, JPEG, GIF and WebP images.";

export type Image = NonNullable<Prompt["images"]>[number];
type FilePorts = Pick<TaskContext, "chat" | "request" | "signal">;

interface Files {
  /** A data block for each text file. */
  texts: string[];
  images: Image[];
  /** What was left out, and why. */
  notes: string[];
}

/**
 * Downloads the request's own files, and then `earlier` ones in the given order, up to the budget. An unreadable file
 * of the request is an error, because the request is about it. Any other is only noted.
 */
export async function readFiles(ports: FilePorts, earlier: Attachment[]): Promise<Files> {
  const own = ports.request.attachments ?? [];
  const all = ports.chat ? uniqueBy([...own, ...earlier], ({ url }) => url) : [];
  const skipped = all.filter((file) => !own.includes(file) && skipReason(file));
  const wanted = all.filter((file) => !skipped.includes(file));
  const notes = skipped.slice(0, BUDGETS.files).map((file) => noteOn(file, skipReason(file) ?? ""));
  const over = Math.max(0, wanted.length - BUDGETS.files) + skipped.length - notes.length;
  if (over > 0) notes.push(`[${count(over, "older file")} left out]`);

  const results = await Promise.all(
    wanted.slice(0, BUDGETS.files).map((file) =>
      readFile(ports, file).catch((error: unknown) => {
        if (own.includes(file) || ports.signal.aborted) throw error;
        return { note: noteOn(file, toUserError(error).message) };
      }),
    ),
  );
  const texts = results.filter((result) => "text" in result);
  return {
    texts: texts.map(({ name, text }) =>
      dataBlock("attached file", `Name: ${name}\n\n${excerpt(text, BUDGETS.fileCharacters / texts.length)}`),
    ),
    images: results.filter((result) => "bytes" in result),
    notes: [...results.flatMap((result) => ("note" in result ? result.note : [])), ...notes],
  };
}

async function readFile({ chat }: FilePorts, file: Attachment): Promise<Image | { name: string; text: string }> {
  const { name, mediaType } = file;
  const bytes = (await chat?.download(file)) ?? new Uint8Array();
  if (IMAGE.test(mediaType)) return { name, mediaType, bytes };
  const text = decodeAnyEncoding(bytes);
  if (mediaType !== "application/pdf" && !text.includes("\0")) return { name, text };
  throw new JumpseatError("usage", `I cannot read ${inlineCode(name)}. ${READABLE}`);
}

/** A file that is known to be unreadable is not downloaded, and takes no place in the budget. */
function skipReason({ mediaType, bytes }: Attachment): string | undefined {
  if (bytes > MAX_ATTACHMENT_BYTES) return `It is larger than ${MAX_ATTACHMENT_BYTES / 2 ** 20} MB.`;
  return NOT_TEXT.test(mediaType) ? READABLE : undefined;
}

function noteOn({ name }: Attachment, reason: string): string {
  return `[The file ${clip(name, 100)} was not read. ${reason}]`;
}
