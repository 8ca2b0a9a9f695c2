import { type Prompt, type StoreKey, type TaskContext } from "@jumpseat/core";
import { BUDGETS, paragraphs } from "@jumpseat/toolkit";

/** The request's context as the planner and the agents get it. It is never published. */
export interface Background {
  /** Task blocks for the issues to carry out, and data blocks for all else, ready for a prompt. */
  text: string;
  images: NonNullable<Prompt["images"]>;
}

interface StoredBackground {
  text: string;
  images: { name: string; mediaType: string; base64: string }[];
}

type Ports = Pick<TaskContext, "kv" | "id" | "parent">;

/** It has its own key, because it can be large and a fleet's progress is saved often. */
function backgroundKey(runId: string): StoreKey<StoredBackground> {
  return { key: `background:${runId}`, ttlMs: "retention" };
}

export async function saveBackground(ports: Ports, { text, images }: Background): Promise<void> {
  const encoded = images.map(({ bytes, ...image }) => ({ ...image, base64: Buffer.from(bytes).toString("base64") }));
  await ports.kv.set(backgroundKey(ports.id), { text, images: encoded });
}

/** Reads the background of this fleet or, in a track, of its parent. It is empty if none was stored. */
export async function loadBackground(ports: Ports): Promise<Background> {
  const { text = "", images = [] } = (await ports.kv.get(backgroundKey(ports.parent ?? ports.id))) ?? {};
  return { text, images: images.map(({ base64, ...image }) => ({ ...image, bytes: Buffer.from(base64, "base64") })) };
}

/** Adds to the stored background. The newest images are kept, within the budget. */
export async function extendBackground(ports: Ports, added: Background): Promise<void> {
  const { text, images } = await loadBackground(ports);
  await saveBackground(ports, {
    text: text.includes(added.text) ? text : paragraphs(text, added.text),
    images: [...imagesNotIn(images, added.images), ...images].slice(0, BUDGETS.files),
  });
}

export function imagesNotIn(known: Background["images"], images: Background["images"]): Background["images"] {
  return images.filter((image) => !known.some(({ bytes }) => Buffer.compare(bytes, image.bytes) === 0));
}
