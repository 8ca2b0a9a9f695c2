import { excerpt } from "@jumpseat/core";
import type { InstructionFile } from "./formats/index.ts";

/** A file that cannot have this many bytes is left out, since a smaller part would say too little. */
const MIN_SHARE = 600;
/** For the tags around a file, without its path, and the marker of a cut. */
const FRAME_BYTES = 70;

export interface FittedFile {
  file: InstructionFile;
  /** The body, whole or shortened. Undefined if there is no room for it. */
  text?: string;
}

/**
 * Shares `budget` bytes among the files. Those for the whole repository keep at least half of it if they need it, and
 * so do those for particular paths. Within each group the short files stay whole, and the last are the first left out.
 */
export function fitInstructions(files: InstructionFile[], budget: number): FittedFile[] {
  const general = files.filter(({ scope }) => scope === "repository");
  const specific = files.filter(({ scope }) => scope !== "repository");
  const wanted = specific.reduce((sum, file) => sum + costOf(file, file.body), 0);
  const reserved = Math.min(wanted, budget / 2);
  const first = share(general, budget - reserved);
  return [...first, ...share(specific, Math.max(reserved, budget - sizeOfFitted(first)))];
}

export function sizeOfFitted(files: FittedFile[]): number {
  return files.reduce((sum, { file, text }) => sum + (text === undefined ? 0 : costOf(file, text)), 0);
}

function share(files: InstructionFile[], budget: number): FittedFile[] {
  let unreserved = budget;
  const admitted = files.filter((file) => {
    const least = Math.min(costOf(file, file.body), costOf(file, "") + MIN_SHARE);
    if (least > unreserved) return false;
    unreserved -= least;
    return true;
  });

  let left = admitted.reduce((rest, file) => rest - costOf(file, ""), budget);
  const texts = new Map<InstructionFile, string>();
  for (const [at, file] of admitted.toSorted((a, b) => sizeOf(a.body) - sizeOf(b.body)).entries()) {
    const size = sizeOf(file.body);
    const allowed = Math.min(size, left / (admitted.length - at));
    texts.set(file, allowed === size ? file.body : excerpt(file.body, Math.floor((file.body.length * allowed) / size)));
    left -= allowed;
  }
  return files.map((file) => ({ file, text: texts.get(file) }));
}

/** Bytes track tokens better than characters do, in any script. */
const sizeOf = (text: string): number => Buffer.byteLength(text);
const costOf = ({ path }: InstructionFile, text: string): number => FRAME_BYTES + sizeOf(path) + sizeOf(text);
