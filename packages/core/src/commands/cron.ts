import { CronExpressionParser } from "cron-parser";
import { closest } from "../util/closest.ts";
import { JumpseatError, messageOf } from "../util/errors.ts";
import { clip, inlineCode } from "../markdown/index.ts";

const FIELDS = "Its five fields are the minute, the hour, the day of the month, the month and the day of the week";

/** Returns the canonical IANA name of a time zone. Throws a usage error, with a suggestion, if it is not one. */
export function readTimeZone(typed: string): string {
  try {
    // Abbreviations such as IST are rejected, because they are ambiguous.
    if (typed.includes("/") || /^(?:utc|gmt)$/i.test(typed))
      return new Intl.DateTimeFormat("en", { timeZone: typed }).resolvedOptions().timeZone;
  } catch {
    // An unknown zone falls through to the usage error below.
  }
  const zones = Intl.supportedValuesOf("timeZone");
  const meant = closest(typed, zones) ?? zones.find((zone) => zone.toLowerCase().endsWith(`/${typed.toLowerCase()}`));
  const hint = meant ? `Did you mean \`${meant}\`?` : "Use a name such as `Europe/Berlin` or `UTC`.";
  throw new JumpseatError("usage", `${inlineCode(clip(typed, 60))} is not a time zone. ${hint}`);
}

/**
 * Returns the next `count` times of a cron expression, or throws a usage error that says what is wrong with it. An
 * optional sixth field, written first, is the second.
 */
export function nextTimes(cron: string, timezone: string, count: number, from = new Date()): Date[] {
  try {
    const fields = cron.trim().split(/\s+/).length;
    if (!cron.startsWith("@") && fields !== 5 && fields !== 6) throw new Error(`it has ${fields} fields`);
    const ticks = CronExpressionParser.parse(cron, { tz: timezone, currentDate: from });
    return Array.from({ length: count }, () => ticks.next().toDate());
  } catch (cause) {
    const reason = messageOf(cause).replace(/^Constraint error, got value (\S+) expected range/, "$1 is not in");
    const message = `${inlineCode(clip(cron, 80))} is not a cron line (${clip(reason, 100)}). ${FIELDS}, as in \`0 9 * * 1-5\`.`;
    throw new JumpseatError("usage", message, { cause });
  }
}
