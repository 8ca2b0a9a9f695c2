export * from "./discord/index.ts";
export * from "./github/index.ts";
export * from "./model/index.ts";
export * from "./npm-registry.ts";
export * from "./proxy.ts";
export * from "./slack/index.ts";
