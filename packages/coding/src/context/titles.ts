/** A title that a model wrote becomes a commit subject and a branch name, so it must not repeat the chat it has read. */
import { count } from "@jumpseat/core";
import { unpushedChanges, type FleetProgress } from "../progress.ts";
import { toTitle } from "../start.ts";
import type { Plan } from "../types.ts";

export const TITLE_REQUEST =
  'Begin your last message with "Title: " and a short commit subject for your change, in your own words. ' +
  "It is published, so it must not quote the chat, or name a person or a customer.";

const TITLE_LINE = /^[*_# ]*Title:[*_ ]*(.+?)[*_ ]*$\n*/im;
const QUOTE_WORDS = 4;
/** An address, a host, an id or a key: a long word with a digit, or any with an `@` or a `://`. */
const IDENTIFIER = /@|:\/\/|^(?=.*\d).{6,}$/;

/** Whether `title` shares several words in a row, or an identifier, with `source`. */
export function quotes(title: string, source: string): boolean {
  const lowerSource = source.toLowerCase();
  const tokens = title.toLowerCase().split(/[\s,;()"'`]+/);
  if (tokens.some((token) => IDENTIFIER.test(token) && lowerSource.includes(token.replace(/[.:]$/, "")))) return true;
  const [words, sourceText] = [wordsOf(title), ` ${wordsOf(source).join(" ")} `];
  return words
    .slice(QUOTE_WORDS - 1)
    .some((_, at) => sourceText.includes(` ${words.slice(at, at + QUOTE_WORDS).join(" ")} `));
}

/** Replaces each of the planner's titles that quotes `source` with one made from the track's paths. */
export function withoutQuotedTitles(plan: Plan, source: string): Plan {
  const tracks = plan.tracks.map((track) =>
    quotes(track.title, source) ? { ...track, title: titleFromPaths("Change", track.paths) } : track,
  );
  return { ...plan, tracks };
}

/** Names a fix that has no title yet after its first change: with the agent's title, or else with the changed files. */
export function applyAgentTitle(progress: FleetProgress, source: string): void {
  const [change] = unpushedChanges(progress);
  if (!change) return;
  const { track, work } = change;
  const proposed = toTitle(TITLE_LINE.exec(work.summary)?.[1] ?? "");
  track.title = progress.title = proposed && !quotes(proposed, source) ? proposed : titleFromPaths("Fix", work.files);
  work.summary = work.summary.replace(TITLE_LINE, "");
  progress.isUntitled = undefined;
}

export function titleFromPaths(verb: string, [first = ".", ...others]: string[]): string {
  const place = first === "." ? "the repository" : first;
  return toTitle(`${verb} ${place}${others.length > 0 ? ` and ${count(others.length, "other path")}` : ""}`);
}

/** In scripts that have no spaces, each character counts as a word. */
function wordsOf(text: string): string[] {
  return text.toLowerCase().match(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]|[\p{L}\p{N}]+/gu) ?? [];
}
