export { environmentSchema } from "./environment-schema.ts";
export { hasIssue } from "./events.ts";
export { fileSchema } from "./file-schema.ts";
export { maskSettings, secretsOf } from "./secrets.ts";
export { loadSettings, type Settings } from "./settings.ts";
