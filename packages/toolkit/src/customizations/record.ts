import type { CustomizationUse, TaskContext } from "@jumpseat/core";

/** Lists files in the run's details: as used, or with `skipped` as the reason why not. */
export function recordCustomization(
  { emit }: Pick<TaskContext, "emit">,
  { repo, commit }: Pick<CustomizationUse, "repo" | "commit">,
  ...files: Omit<CustomizationUse, "repo" | "commit">[]
): void {
  if (files.length === 0) return;
  const customizations = files.map(({ kind, path, skipped, shortened }) => ({
    kind,
    repo,
    commit,
    path,
    skipped,
    shortened,
  }));
  emit({ type: "usage", requests: 0, inputTokens: 0, outputTokens: 0, customizations });
}
