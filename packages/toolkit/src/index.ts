export * from "./files/encodings.ts";
export * from "./files/file-lists.ts";
export * from "./files/file-tools.ts";
export * from "./prompts/describe-issue.ts";
export * from "./prompts/json.ts";
export * from "./prompts/text.ts";
export * from "./reply.ts";
export * from "./repos.ts";
