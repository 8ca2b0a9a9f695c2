import { formatRef, parseRef, parseRepo, type LooseRef, type Ref } from "@jumpseat/core";

const CODE_BLOCK = /```[^]*?(?:```|$)/g;
const MARKDOWN_LINK = /\[[^[\]\n]{0,300}\]\(<?(https?:[^\s)>]{1,2000})>?\)/g;
/** Splits at anything that cannot be part of a reference, so that `(#12)`, `#12's` and `见#12。` all yield `#12`. */
const SEPARATOR = /[^\w./:#?=&%@~+-]+/;
const SPELLED_OUT = /\b(?:issue|pr|pull request) (?=\d{1,9}\b(?![.,:]\d))/gi;
/** Numbers that look like references and count something else: builds, list items, colours and stack frames. */
const OTHER_NUMBER =
  /\b(?:build|run|job|attempt|step|order|invoice|incident|alert|deploy(?:ment)?|pipeline|line|row|item|option|colou?r:?) #\d+|^[ \t]*#\d+[ \t]+(?:0x|\/|\{main)/gim;
/** First path segments of GitHub's own pages, which have the shape of `owner/name`. */
const SITE_PAGE =
  /^(?:orgs|users|settings|apps|marketplace|features|topics|sponsors|advisories|notifications|login|enterprises|user-attachments)\//;

/**
 * The issues and pull requests that free text mentions, in order and without repeats. A plain number is not a mention,
 * and in a code block only a link or `owner/repo#1` is one, because logs number their lines and frames.
 */
export function refsIn(text: string): LooseRef[] {
  const prose = text
    .replace(CODE_BLOCK, (code) => code.replace(/(?<![\w/.-])[\w.-]*#\d+/g, " "))
    .replace(OTHER_NUMBER, " ")
    .replace(SPELLED_OUT, "#");
  const refs = tokensOf(prose).flatMap((token) => (/^\d+$|^#0/.test(token) ? [] : (parseRef(token) ?? [])));
  return uniqueBy(refs, ({ host, repo, number }) => `${host}/${repo}#${number}`);
}

/** The mentions in `text` that are on the configured server. A bare number belongs to `repo`, if there is one. */
export function resolvedRefsIn(text: string, repo: string | undefined, serverUrl: string): Ref[] {
  const refs = refsIn(text).flatMap(({ host, number, repo: named }): Ref | [] => {
    if (host && host !== hostOf(serverUrl)) return [];
    if (named?.includes("/")) return { repo: named, number };
    return repo ? { repo: named ? repo.replace(/[^/]+$/, named) : repo, number } : [];
  });
  return uniqueRefs(refs);
}

/** The repositories on the configured server that `text` links to, or names in a reference such as `acme/api#7`. */
export function reposIn(text: string, serverUrl: string): string[] {
  const linked = tokensOf(text).flatMap((token) => {
    const [, host, path] = /^(?:https?:\/\/)?(?:www\.)?([^/]+)\/(.+)/i.exec(token) ?? [];
    const repo = host?.toLowerCase() === hostOf(serverUrl) ? parseRepo(`https://${host}/${path}`) : undefined;
    return repo && !SITE_PAGE.test(repo) ? repo : [];
  });
  return [...new Set([...linked, ...resolvedRefsIn(text, undefined, serverUrl).map(({ repo }) => repo)])];
}

/** Whether `text` says little besides its references, as in "see #12", and so stands for them. */
export function isOnlyMention(text: string): boolean {
  const words = text.replace(MARKDOWN_LINK, "").split(/\s+/);
  const rest = words.filter((word) => /\p{L}/u.test(word) && refsIn(word).length === 0);
  return rest.length <= 4 && rest.join("").length <= 30;
}

export function uniqueRefs(refs: Ref[]): Ref[] {
  return uniqueBy(refs, formatRef);
}

export function uniqueBy<T>(items: T[], keyOf: (item: T) => string): T[] {
  const keys = new Set<string>();
  return items.filter((item) => !keys.has(keyOf(item)) && keys.add(keyOf(item)));
}

/** A link's label is dropped: in `[#7](…/acme/api/issues/7)` it would be read as #7 of another repository. */
function tokensOf(text: string): string[] {
  return text
    .normalize("NFKC")
    .replace(MARKDOWN_LINK, " $1 ")
    .split(SEPARATOR)
    .filter((token) => token.length <= 500)
    .map((token) => token.replace(/^[_~.:-]+|[_~.:?-]+$/g, ""));
}

function hostOf(serverUrl: string): string {
  return new URL(serverUrl).host.replace(/^www\./, "");
}
