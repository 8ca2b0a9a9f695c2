export const CUSTOMIZATION_KINDS = ["instructions", "prompt", "agent", "skill"] as const;
export type CustomizationKind = (typeof CUSTOMIZATION_KINDS)[number];

/** A file that a repository has written for Copilot, and whether a run used it. */
export interface CustomizationUse {
  kind: CustomizationKind;
  repo: string;
  /** Absent if the repository could not be read. */
  commit?: string;
  /** `*` stands for files that could not be listed. */
  path: string;
  /** Why the file was not used, in Markdown. Absent if it was. */
  skipped?: string;
  /** The model was given only part of it. */
  shortened?: boolean;
}

const MAX_LISTED = 200;

/** Lists each file once, those that were used first. A file that any session of the run used counts as used. */
export function mergeCustomizationUses(earlier: CustomizationUse[], later: CustomizationUse[]): CustomizationUse[] {
  const byFile = new Map<string, CustomizationUse>();
  for (const use of [...earlier, ...later]) {
    const file = `${use.repo}:${use.path}`;
    const known = byFile.get(file);
    if (!known || known.skipped || !use.skipped) byFile.set(file, use);
  }
  return [...byFile.values()].sort((a, b) => Number(!b.skipped) - Number(!a.skipped)).slice(0, MAX_LISTED);
}
