const QUOTED = String.raw`"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'`;
/** For each language family, a pattern for comments (group 1) and for strings, inside which a comment cannot start. */
const SYNTAXES: [files: RegExp, tokens: RegExp][] = [
  [
    /\.(?:pyi?|rb|rake|sh|bash|pl|r|exs?|toml)$/i,
    new RegExp(String.raw`(#.*|^=begin[^]*?^=end|^__END__[^]*)|"""[^]*?"""|'''[^]*?'''|${QUOTED}`, "gm"),
  ],
  [/\.ya?ml$/i, /(#.*)/g],
  [/\.(?:sql|lua|hs)$/i, new RegExp(String.raw`(--\[\[[^]*?\]\]|--.*|/\*[^]*?\*/)|${QUOTED}`, "g")],
  [/\.(?:md|html?|xml|json|txt)$/i, /(<!--[^]*?-->)/g],
];
const LIKE_C = new RegExp(String.raw`(//.*|/\*[^]*?\*/|<!--[^]*?-->)|${QUOTED}|\x60(?:\\[^]|[^\x60\\])*\x60`, "g");
/** Boilerplate that an emptied file may keep in order to parse. It does not count as code. */
const FILLER = /\b(?:export|default|module|exports|void|null|undefined|pass)\b|^package \w+|[\s"{}();=.]/gm;
/** In a file with less code than this, a legitimate fix may remove most of it. */
const SMALL_FILE_CHARACTERS = 80;
const MIN_KEPT_RATIO = 1 / 4;
const MAX_COMMENTED_RATIO = 1 / 2;

/** Detects a change that silences the linter by commenting out or removing most of a file's code, and says which. */
export function detectCodeRemoval(path: string, before: string, after: string): "comments out" | "empties" | undefined {
  const tokens = SYNTAXES.find(([files]) => files.test(path))?.[1] ?? LIKE_C;
  const size = (text: string): number =>
    text.replace(tokens, (_, comment: unknown) => (typeof comment === "string" ? "" : '"')).replace(FILLER, "").length;
  const comments = (text: string): number =>
    [...text.matchAll(tokens)].reduce((sum, [, comment = ""]) => sum + comment.replace(FILLER, "").length, 0);

  const [sizeBefore, sizeAfter] = [size(before), size(after)];
  if (Math.min(sizeBefore - sizeAfter, comments(after) - comments(before)) > sizeBefore * MAX_COMMENTED_RATIO)
    return "comments out";
  return sizeBefore > 0 &&
    (sizeAfter === 0 || (sizeBefore >= SMALL_FILE_CHARACTERS && sizeAfter < sizeBefore * MIN_KEPT_RATIO))
    ? "empties"
    : undefined;
}
