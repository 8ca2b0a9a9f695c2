import { inlineCode, type GitHub } from "@jumpseat/core";
import { sameName } from "./arguments.ts";

/** Formats labels for approval. GitHub creates a label that does not exist, so a misspelt one is pointed out. */
export async function describeLabels(github: Pick<GitHub, "labels">, repo: string, names: string[]): Promise<string[]> {
  const known = names.length > 0 ? await github.labels(repo) : [];
  return names.map(
    (name) => inlineCode(name) + (known.some((label) => sameName(label.name, name)) ? "" : " (a new label)"),
  );
}
