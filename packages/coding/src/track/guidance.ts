import { count, decodeText, hasCode, type Files } from "@jumpseat/core";
import { excerpt, paragraphs, pathSegments } from "@jumpseat/toolkit";
import { overlap } from "../plan/paths.ts";

const GUIDANCE_FILE = "AGENTS.md";
const MAX_FILES = 12;
const MAX_FILE_BYTES = 256 * 1024;
const MAX_CHARACTERS = 32_000;

/** Concatenates the AGENTS.md files that apply to these paths, outermost first. Returns "" if there are none. */
export async function readGuidance(files: Files, paths: string[]): Promise<string> {
  const found = (await files.list())
    .filter(
      (path) => path === GUIDANCE_FILE || (path.endsWith(`/${GUIDANCE_FILE}`) && overlap([folderOf(path)], paths)),
    )
    .sort((a, b) => pathSegments(a).length - pathSegments(b).length);
  const read = await Promise.all(found.slice(0, MAX_FILES).map((path) => readOne(files, path)));
  const guides = read.filter(({ text }) => text !== "");
  // Share out the budget starting with the shortest file, so that what the short ones do not use goes to the long ones.
  let budget = MAX_CHARACTERS;
  for (const [at, guide] of [...guides].sort((a, b) => a.text.length - b.text.length).entries()) {
    guide.text = excerpt(guide.text, Math.floor(budget / (guides.length - at)));
    budget -= guide.text.length;
  }
  return paragraphs(
    ...guides.map(({ path, text }) => `From ${path}:\n\n${text}`),
    found.length > MAX_FILES &&
      `[${count(found.length - MAX_FILES, `more ${GUIDANCE_FILE} file`)} left out, in deeper folders]`,
  );
}

const folderOf = (path: string): string => path.slice(0, -GUIDANCE_FILE.length);

async function readOne(files: Files, path: string): Promise<{ path: string; text: string }> {
  try {
    const { bytes, size } = await files.read(path, MAX_FILE_BYTES);
    const text = decodeText(bytes).replace(/\r\n?/g, "\n").trim();
    return {
      path,
      text: paragraphs(text, size > bytes.length && `[${count(size - bytes.length, "more byte")} left out]`),
    };
  } catch (error) {
    if (!hasCode(error, "not_found", "usage", "forbidden")) throw error;
    return { path, text: `[Left out. ${error.message}]` };
  }
}
