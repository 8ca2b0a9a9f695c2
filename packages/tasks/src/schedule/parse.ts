import { JumpseatError, nextTimes, readTimeZone } from "@jumpseat/core";

export const EXAMPLE = 'schedule add "0 9 * * 1-5" Europe/Berlin summarize #123';

export type ScheduleArgs =
  { verb: "list" } | { verb: "remove"; id: string } | { verb: "add"; cron: string; timezone: string; run: string };

const QUOTED_CRON = /^["'`“‘„]([^"'`”’“]+)["'`”’“]\s*/;
const BARE_CRON = /^(@\w+|[\d*]\S*(?:\s+(?:[\d*?]\S*|[a-z]{3}(?:[,-]\S+)?(?=\s))){0,4})\s*/i;
/**
 * An optional time zone before the command. It is unambiguous, because no command name has a slash or is in capitals.
 */
const ZONE = /^([A-Za-z]+\/\S+|[A-Z]{3,4}|utc)\s+/;

export function looksLikeScheduleArgs(text: string): boolean {
  return /^(?:$|(?:add|list|remove|delete)\b|["'`“‘„@*\d])/i.test(text);
}

/** Whether the text is a listing, the removal of an id, or has a cron line. "3 reviews for Monday" is none of them. */
export function fitsScheduleForm(text: string): boolean {
  const hasCron = /^(?:add\s+)?["'`“‘„]?(?:@[a-z]+ly\b|(?:[\d*][\d*,/-]*\s+){2}[\d*?])/i.test(text);
  return hasCron || /^(?:list|(?:remove|delete)\s+[a-z]*\d\w*)?$/i.test(text);
}

export function parseScheduleArgs(text: string): ScheduleArgs {
  if (/^(?:list)?$/i.test(text)) return { verb: "list" };
  const removal = /^(?:remove|delete)\b\s*(.*)$/is.exec(text);
  if (removal) return { verb: "remove", id: removal[1]?.replaceAll("`", "") ?? "" };

  const rest = text.replace(/^add\b\s*/i, "");
  const [when = "", cron] = QUOTED_CRON.exec(rest) ?? BARE_CRON.exec(rest) ?? [];
  const [where = "", zone = "UTC"] = ZONE.exec(rest.slice(when.length)) ?? [];
  const run = rest.slice(when.length + where.length);
  if (!cron || !run)
    throw new JumpseatError("usage", `A schedule needs a cron line and a command. Try \`${EXAMPLE}\`.`);

  const timezone = readTimeZone(zone);
  // Called only to validate the cron expression.
  nextTimes(cron, timezone, 1);
  if (/^@secondly|^(?:\S+\s+){5}\S/.test(cron))
    throw new JumpseatError("usage", "A schedule can run once a minute at most. Give five fields.");
  return { verb: "add", cron, timezone, run };
}
