import type { View } from "@jumpseat/core";

/** 0 for success, 1 for failure, 2 for wrong usage or settings, 3 for a degraded result. */
export function exitCodeOf({ status, error }: Pick<View, "status" | "error">): number {
  if (status === "succeeded") return 0;
  if (status === "degraded") return 3;
  return error && ["usage", "settings", "too_large"].includes(error.code) ? 2 : 1;
}
