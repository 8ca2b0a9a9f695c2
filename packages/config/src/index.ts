export { environmentSchema, type Environment } from "./environment-schema.ts";
export { readEnvironment, runtimeVariables } from "./environment.ts";
export { hasIssue } from "./github-events.ts";
export { fileSchema } from "./file-schema.ts";
export { githubUrls } from "./github-urls.ts";
export { fileJsonSchema } from "./json-schema.ts";
export { readText, resolvePath } from "./read-text.ts";
export { maskSettings, secretsOf } from "./secrets.ts";
export { loadSettings, type Settings } from "./settings.ts";
