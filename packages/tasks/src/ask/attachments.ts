import { inlineCode, JumpseatError, type Prompt, type TaskContext } from "@jumpseat/core";
import { dataBlock, decodeAnyEncoding, excerpt } from "@jumpseat/toolkit";

const IMAGE = /^image\/(?:png|jpeg|gif|webp)$/;
/** Character limit, shared between all the text files of one message. */
const TEXT_LIMIT = 120_000;

/** Downloads the message's attachments, as prompt text and images. Throws on other file types. */
export async function readAttachments({
  request,
  chat,
}: Pick<TaskContext, "request" | "chat">): Promise<{ texts: string[]; images: Prompt["images"] }> {
  const attachments = chat ? (request.attachments ?? []) : [];
  const files = await Promise.all(
    attachments.map(async (file) => ({ ...file, bytes: (await chat?.download(file)) ?? new Uint8Array() })),
  );
  const others = files.filter(({ mediaType }) => !IMAGE.test(mediaType));
  const texts = others.map(({ name, mediaType, bytes }) => {
    const text = decodeAnyEncoding(bytes);
    if (mediaType === "application/pdf" || text.includes("\0")) {
      const hint = "I can read text files, and PNG, JPEG, GIF and WebP images.";
      throw new JumpseatError("usage", `I cannot read ${inlineCode(name)}. ${hint}`);
    }
    return dataBlock("attached file", `Name: ${name}\n\n${excerpt(text, TEXT_LIMIT / others.length)}`);
  });
  return { texts, images: files.filter(({ mediaType }) => IMAGE.test(mediaType)) };
}
