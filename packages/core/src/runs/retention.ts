import { DAY } from "../util/format.ts";

/**
 * The default of `retention.days`. It is also the fixed period for what that setting does not govern: work in progress,
 * counters and markers, and the duplicates index.
 */
export const RETENTION_MS = 30 * DAY;
