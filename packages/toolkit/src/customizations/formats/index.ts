export type { CustomAgent } from "./agent.ts";
export { appliesTo, type ExcludableAgent, type InstructionFile } from "./instructions.ts";
export { chooseModel } from "./model-names.ts";
export * from "./parse.ts";
export { fillPrompt, type PromptFile } from "./prompt.ts";
export type { Skill } from "./skill.ts";
export { allowsTool, type ToolName } from "./tool-names.ts";
