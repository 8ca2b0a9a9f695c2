import { stemmer } from "stemmer";

const UNSPACED = String.raw`\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
const UNSPACED_RUN = new RegExp(String.raw`(?:(?=[\p{L}\p{M}])[${UNSPACED}])+`, "gu");
/** A word, or several joined as in `fs.read_file`, `CVE-2021-44228` and `2.17.1`. */
const TOKEN = /[\p{L}\p{M}\p{N}]+(?:[._-]+[\p{L}\p{M}\p{N}]+)*/gu;
const SEPARATOR = /[._-]+/;
const CAMEL_CASE_BOUNDARY = /(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/u;
/** Longer tokens are assumed to be encoded data, and are ignored. */
const LONGEST_TOKEN = 120;

/** Splits text into search terms. No term contains a space. */
export function termsOf(text: string): string[] {
  const pairs: string[] = [];
  const spaced = text.normalize("NFKC").replace(UNSPACED_RUN, (run) => {
    pairs.push(...bigramsOf(run));
    return " ";
  });
  const tokens = spaced.match(TOKEN) ?? [];
  return [...tokens.filter(({ length }) => length <= LONGEST_TOKEN).flatMap(withParts), ...pairs];
}

/** Overlapping character pairs let scripts that have no spaces match on shared words, without a dictionary. */
function bigramsOf(run: string): string[] {
  const characters = Array.from(run);
  return characters.length === 1 ? characters : characters.slice(1).map((second, at) => `${characters[at]}${second}`);
}

/**
 * Returns a token and its stemmed parts, so that an identifier matches itself best but also matches prose with the same
 * words.
 */
function withParts(token: string): string[] {
  const names = token.split(SEPARATOR);
  const terms = names.length > 1 ? [token.toLowerCase()] : [];
  for (const name of names) {
    // Skip short numeric parts, such as the 17 of 2.17.1, which mean nothing alone.
    if (names.length > 1 && /^\d{1,3}$/.test(name)) continue;
    const words = name.split(CAMEL_CASE_BOUNDARY);
    if (words.length > 1) terms.push(stemmer(name));
    terms.push(...words.map((word) => stemmer(word)));
  }
  return terms;
}
