import { expect, it } from "vitest";
import { usualProviderUrl } from "./provider-url.ts";

it.each([
  ["openai", "", "/v1"],
  ["openai", "/api", "/api/v1"],
  ["openai", "/v1/v1", "/v1"],
  ["openai", "/v1/chat/completions", "/v1"],
  ["openai", "/v1beta/openai/v1", "/v1beta/openai"],
  ["openai", "/v1/completions", "/v1"],
  ["openai", "/api/chat", "/v1"],
  ["openai", "/api/generate", "/v1"],
  ["openai", "/api/chat/completions", "/api/v1"],
  ["openai", "/v1?api-version=preview", "/v1"],
  ["openai", "/v1", undefined],
  ["openai", "/v1beta/openai", undefined],
  ["anthropic", "/v1", ""],
  ["anthropic", "/proxy/v1/messages", "/proxy"],
  ["anthropic", "", undefined],
  ["azure", "/openai/deployments/chat/chat/completions", ""],
  ["azure", "/v1", ""],
  ["azure", "", undefined],
])("for %s at '%s', suggests '%s'", (type, path, usual) => {
  const host = "https://models.example";
  expect(usualProviderUrl({ type, url: host + path })).toBe(usual === undefined ? undefined : host + usual);
});
