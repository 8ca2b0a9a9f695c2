const QUOTED = String.raw`"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'`;
/** For each family of languages, its comments (the first group) and its strings, in which a comment cannot start. */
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
/** What is left in a file only so that it parses. */
const FILLER = /\b(?:export|default|module|exports|void|null|undefined|pass)\b|^package \w+|[\s"{}();=.]/gm;
/** In a file with less code than this, one honest fix can be most of it. */
const SMALL_FILE_CHARACTERS = 80;
const MIN_KEPT_RATIO = 1 / 4;
const MAX_COMMENTED_RATIO = 1 / 2;

/** How a file was robbed of its code, if it was. */
export function detectCodeRemoval(path: string, before: string, after: string): "comments out" | "empties" | undefined {
  const tokens = SYNTAXES.find(([files]) => files.test(path))?.[1] ?? LIKE_C;
  const size = (text: string): number =>
    text.replace(tokens, (_, comment: unknown) => (typeof comment === "string" ? "" : '"')).replace(FILLER, "").length;
  const comments = (text: string): number =>
    [...text.matchAll(tokens)].reduce((sum, [, comment = ""]) => sum + comment.replace(FILLER, "").length, 0);

  const [had, has] = [size(before), size(after)];
  if (Math.min(had - has, comments(after) - comments(before)) > had * MAX_COMMENTED_RATIO) return "comments out";
  return had > 0 && (has === 0 || (had >= SMALL_FILE_CHARACTERS && has < had * MIN_KEPT_RATIO)) ? "empties" : undefined;
}
