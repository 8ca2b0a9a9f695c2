export { clip } from "./graphemes.ts";
export { codeBlock, escapeMarkdown, inlineCode } from "./escape.ts";
export { excerpt } from "./excerpt.ts";
export { mapProse } from "./prose.ts";
export { splitMarkdown } from "./split.ts";
export { tablesToLists } from "./tables.ts";
