import { isInGit, isOutside, pathSegments } from "./file-lists.ts";

const oneOf = (words: string): string => `(?:${words.trim().split(/\s+/).join("|")})`;

const EXTENSION = new RegExp(
  `[^.]\\.${oneOf(`[cm]?[jt]sx? json[c5]? mdx? rst adoc txt ya?ml toml ini cfg conf xml html? s?css less vue svelte astro
    py rb go rs java kts? swift c h cc cpp hpp cs php exs? dart lua scala sh ps1 sql proto graphql prisma tf lock mod
    gradle csv svg png ipynb`)}$`,
);
const PLAIN_FILE = /^(?:Makefile|Dockerfile|Gemfile|Procfile|Jenkinsfile|CODEOWNERS|LICENSE)$/;
const DOTFILE = /^\.(?:git\w*|env|editorconfig|vscode|husky|\w+rc|\w+ignore)(?:\.[\w.]+)?$/;
const PRODUCT = new RegExp(
  `^${oneOf("node next nuxt vue react express nest three chart d3 ember angular backbone alpine solid moment day")}\\.js$`,
  "i",
);
const FOLDER = new RegExp(
  `^${oneOf(`src lib libs apps? packages services docs? tests? spec scripts cmd pkg internal crates components pages
    public config examples bin tools assets`)}$`,
);
const SYSTEM_PATH = /^(?:\/(?:etc|home|usr|var|tmp|root|opt|Users)\/|~\/|[A-Za-z]:\/)/;
const HOST = /^(?:localhost\b|[\w.-]+\.(?:com|org|net|io|dev|ai|co|app)$)/i;
const PAIR = /^(?:and\/or|either\/or|read\/write|input\/output|client\/server|light\/dark|dark\/light|on\/off)$/i;
const LOCATION_WORD = /^(?:in|into|under|inside|within|edit|paths?:|files?:|owns:?)$/i;
/** Matches a clause that excludes paths, such as "do not touch src/a.ts", so that they are not taken as owned. */
const EXCLUSION =
  /\b(?:(?:not|don['’]t|never|without|avoid) (?:touch|chang|edit|modif)|except\b|excluding\b|but not\b)(?:[^.;()\n]|\.(?!\s))*|\bleav(?:e|ing) \S{1,200} (?:alone|untouched|unchanged|as is)/gi;

/**
 * Extracts the file and folder paths from a text, as they are written there. An ambiguous word is not treated as a path.
 */
export function namedPaths(text: string): string[] {
  const prose = text.replace(EXCLUSION, " ").replace(/\[([^[\]]{1,200})\]\(http[^()\s]{1,500}\)/g, "$1");
  const tokens = prose.match(/`[^`\n]+`|(?:\{[^\s{}`]*\}|[^\s`,;])+/g) ?? [];
  const found = tokens.flatMap((token, at) => {
    const quoted = token.startsWith("`");
    const word = (quoted ? token.slice(1, -1).trim() : stripPunctuation(token)).replace(
      /(?::\d{1,6}){1,2}$|#L\d[-L\d]{0,15}$/,
      "",
    );
    const path = word.replaceAll("\\", "/");
    if (word.includes("\\") && !EXTENSION.test(word) && !SYSTEM_PATH.test(path)) return [];
    const followsLocationWord = LOCATION_WORD.test(tokens[at - 1] ?? "");
    // Text with a space is usually a command, such as `node src/a.js`.
    if (path.includes(" ") && !(followsLocationWord && /^[^ ]+\//.test(path))) return [];
    return isPath(path, quoted, followsLocationWord) ? [path] : [];
  });
  // If the item also names a file system path, something like `/robots.txt` is a URL route.
  const real = found.filter((path) => !path.startsWith("/") || SYSTEM_PATH.test(path));
  return real.length > 0 ? real : found;
}

function isPath(word: string, quoted: boolean, followsLocationWord: boolean): boolean {
  if (word === "." || word === "./") return quoted && followsLocationWord;
  if (SYSTEM_PATH.test(word)) return true;
  if (/^[@#-]|[:<>=|?"]|\(\)/.test(word) || !/[\p{L}*]|\.\.\//u.test(word)) return false;
  const names = pathSegments(word);
  const [first = "", last = ""] = [names[0], names.at(-1)];
  const isFile = EXTENSION.test(last) || PLAIN_FILE.test(last) || DOTFILE.test(last) || /\.\{[\w,]+\}$/.test(last);
  if (!word.includes("/")) {
    if (word.includes("@") || PRODUCT.test(word)) return false;
    return isFile || /^\*\.\w+$/.test(word) || (quoted && followsLocationWord && FOLDER.test(word));
  }
  if (word.startsWith("/")) return isFile || FOLDER.test(first);
  if (isOutside(word) || isInGit(word) || word.startsWith(".") || FOLDER.test(first)) return true;
  if (HOST.test(first) || PAIR.test(word) || names.some((name) => PRODUCT.test(name))) return false;
  if (word.endsWith("/")) return first.length > 1 || followsLocationWord || quoted;
  if (isFile || word.includes("*") || /\.[a-z]\w{0,9}$/.test(last)) return true;
  return !/^(?:application|text|image)\//.test(word) && (quoted || (followsLocationWord && /^[a-z]/.test(word)));
}

/** Strips the punctuation and emphasis around a word. Balanced brackets inside it, as in `app/(shop)`, are kept. */
function stripPunctuation(token: string): string {
  if (token.length > 300) return "";
  const balance = (open: string, close: string): number => token.split(open).length - token.split(close).length;
  const shorter = [
    /^(?:\*\*(?![/.])(.+)\*\*|\*(?![*/.])(.+)\*|_(?!_)(.+)_|\(([^()]+)\)|\[([^[\]]+)\])$/
      .exec(token)
      ?.slice(1)
      .join(""),
    /^["'“‘]/.test(token) && token.slice(1),
    /["'”’:!?…]$|(?<!^|\/|\/\.|^\.)\.$|[^./]\/\.$/.test(token) && token.slice(0, -1),
    /['’]s$/.test(token) && token.slice(0, -2),
    token.startsWith("(") && balance("(", ")") > 0 && token.slice(1),
    token.endsWith(")") && balance("(", ")") < 0 && token.slice(0, -1),
  ].find((candidate) => typeof candidate === "string");
  return shorter === undefined ? token : stripPunctuation(shorter);
}
