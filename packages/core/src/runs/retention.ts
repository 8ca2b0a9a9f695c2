import { DAY } from "../util/format.ts";

/** How long conversations and run records are kept after their last use. */
export const RETENTION_MS = 30 * DAY;
