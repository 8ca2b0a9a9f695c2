import { clip, inlineCode, JumpseatError, parseRepo, refersToContext } from "@jumpseat/core";
import { pathSegments } from "@jumpseat/toolkit";

/** One interpretation of the command's text. Without `repo`, it refers to the default repository. */
export interface AnalysisTarget {
  repo?: string;
  branch?: string;
  path: string;
  /** Set if the text was a URL. */
  host?: string;
}

const FILLER = /^(?:the|this|our|my|in|repo|repository|codebase|please|pls)?$/i;
const LINK = /^(?:https?:\/\/(?:www\.)?|(?:www\.)?(?=github\.com\/)|git@)([^/:]+(?::\d+(?=\/))?)[/:]([^?#]*)/i;

function wordsIn(text: string): string[] {
  // Strip quotes and punctuation around each word, except dots, which can be part of a path.
  const words = text.split(/\s+/).map((word) => word.replace(/^[<`"'“‘]{1,4}|[>`"'”’,!?]{1,4}$/g, ""));
  return words.filter((word) => !FILLER.test(word));
}

export function looksLikeTarget(text: string): boolean {
  const [first = "", second, ...more] = wordsIn(text);
  return second === undefined || (more.length === 0 && parseRepo(first) !== undefined);
}

/** Whether the text can only be a target. A bare word, as in "analyze performance", is more often a topic. */
export function isPlainlyTarget(text: string): boolean {
  if (/^https?:/i.test(text) && !parseRepo(wordsIn(text)[0] ?? "")) return false;
  return looksLikeTarget(text) && /^(?:src|lib|app|docs|tests?|packages)?$|\/|\.\w|^\.$/.test(text);
}

/** Returns the possible interpretations of the text, most likely first. */
export function parseTargets(text: string): AnalysisTarget[] {
  if (refersToContext(text)) return [{ path: "" }];
  const [first = "", second = "", ...more] = wordsIn(text);
  const repo = parseRepo(first);
  const [, host, address = ""] = LINK.exec(first) ?? [];
  if (more.length > 0 || (!repo && (host || second))) {
    const shown = inlineCode(clip(text, 80));
    throw new JumpseatError("usage", `${shown} is not a repository or a path. Try \`analyze owner/repo src/\`.`);
  }
  if (!repo) return [{ path: pathOf(first) }];
  if (!host) return second ? [{ repo, path: pathOf(second) }] : [{ path: pathOf(first) }, { repo, path: "" }];

  const [kind, ...names] = address.split("/").filter(Boolean).slice(2).map(unescaped);
  const linked = { repo, host: host.toLowerCase() };
  if ((kind !== "tree" && kind !== "blob") || names.length === 0) return [{ ...linked, path: pathOf(second) }];
  // A branch name can contain slashes, so the URL does not show where the path begins. Try each split.
  return names.slice(0, 5).map((_, last) => ({
    ...linked,
    branch: names.slice(0, last + 1).join("/"),
    path: pathOf([...names.slice(last + 1), second].join("/")),
  }));
}

function pathOf(typed: string): string {
  const names = pathSegments(typed);
  if (!names.includes("..")) return names.join("/");
  throw new JumpseatError("usage", "Give the path from the top of the repository, without `..`.");
}

function unescaped(name: string): string {
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}
