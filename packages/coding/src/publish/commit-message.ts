import { clip } from "@jumpseat/core";
import { paragraphs } from "@jumpseat/toolkit";
import { lacksTitle } from "../context/parse-goal.ts";
import { titleFromPaths } from "../context/titles.ts";
import type { UnpushedChange } from "../progress.ts";
import { inStyle, type CommitStyle } from "./commit-style.ts";

const WIDTH = 72;
const MAX_BODY = 2000;
const ISSUE_LINK = /\b(?:https?:\/\/|www\.)\S*?\/(?:issues|pull)\/(?=\d)/gi;
/** Commands to CI and to `git rebase --autosquash`. */
const DIRECTIVE = /\[(?:(?:skip|no)[ -](?:ci|actions)|(?:ci|actions)[ -]skip)]|^(?:(?:fixup|squash|amend)!\s*)+/gi;
/** Trailers that speak for a person, such as a sign-off, or that skip checks. */
const TRAILER = /^\s*(?:[\w-]+-by|skip-checks)\s*:.*$/gim;
/** Words that are addressed to Jumpseat, or point at feedback, and do not say what changed. */
const REQUEST =
  /[?？]$|^(?:(?:can|could|would|will) (?:you|we)|please|pls|also|try again|retry|yes|ok|okay|thanks)\b|\b(?:address|apply|handle|resolve|fix)\b.{0,30}\b(?:comments|feedback|review|suggestions)$/i;

/**
 * The message that was stored for a change. A push that an earlier release began has none, and must be repeated with
 * the subject that it had.
 */
export function commitMessage({ track, work }: UnpushedChange): string {
  return work.message ?? clip(withoutReferences(track.title).replace(/\s+/g, " ").trim(), WIDTH);
}

/** Git's own wording, which tools that check commit messages know to pass over. */
export function mergeMessage(base: string, head: string, conflicts: string[]): string {
  const paths = conflicts.map((path) => `\n\t${path.replace(/\s/g, " ")}`).join("");
  return paragraphs(inert(`Merge branch '${base}' into ${head}`), paths && inert(clip(`Conflicts:${paths}`, MAX_BODY)));
}

/** A subject for when no model wrote one: the track's title if that describes a change, and otherwise the paths. */
export function fallbackSubject({ track: { title }, work }: UnpushedChange): string {
  return REQUEST.test(title) || lacksTitle(title) ? titleFromPaths("Update", work.files) : title;
}

/** Builds a message in the repository's style that notifies nobody, closes no issue and signs nothing. */
export function composeMessage(
  { subject, body = "" }: { subject: string; body?: string },
  style: CommitStyle,
  files: string[],
): string {
  const line = inert(subject.replace(/\s+/g, " ").trim()).replace(/\.$/, "") || titleFromPaths("Update", files);
  const text = inert(clip(body, MAX_BODY)).split("\n").map(wrap).join("\n");
  return paragraphs(clip(withoutReferences(inStyle(line, style, files)), WIDTH), text.replace(/\n{3,}/g, "\n\n"));
}

/** It repeats until nothing changes, because removing one directive can join the halves of another. */
function inert(text: string): string {
  const printable = text.replace(/(?!\n)\p{Cc}/gu, " ").replace(DIRECTIVE, "");
  const plain = printable
    .replace(TRAILER, "")
    .replace(ISSUE_LINK, "#")
    .replace(/\bGH-(?=\d)/gi, "#");
  const result = withoutReferences(plain).trim();
  return result === text ? result : inert(result);
}

function withoutReferences(text: string): string {
  return text.replace(/(?<!\w)@(?=\w)/g, "").replace(/#(?=\d)/g, "no. ");
}

/** Breaks a line at spaces. Indented lines are code, and stay whole. */
function wrap(line: string): string {
  if (/^\s/.test(line)) return line.trimEnd();
  const indent = /^[-*] /.test(line) ? "  " : "";
  const lines: string[] = [];
  for (const word of line.trimEnd().split(/ +/)) {
    const last = lines.pop();
    if (last === undefined) lines.push(word);
    else if (last.length + word.length < WIDTH) lines.push(`${last} ${word}`);
    else lines.push(last, indent + word);
  }
  return lines.join("\n");
}
