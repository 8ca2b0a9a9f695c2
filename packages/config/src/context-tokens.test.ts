import { expect, it } from "vitest";
import { defaultContextTokens } from "./context-tokens.ts";

it.each([
  ["http://localhost:11434/v1", 4096],
  ["https://ollama.example.com/v1", 4096],
  ["https://ollama.com/v1", undefined],
  ["https://api.openai.com/v1", undefined],
])("assumes for %s a window of %s", (url, tokens) => expect(defaultContextTokens(url)).toBe(tokens));
