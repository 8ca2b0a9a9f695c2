import { redact } from "@jumpseat/core";
import { expect, it } from "vitest";
import { privateValuesOf } from "./private-values.ts";

const values = privateValuesOf({
  dataDir: "/data",
  copilot: { provider: { url: "http://llm.corp.example:8000/v1", key: "provider-key" } },
  mcpServers: {
    wiki: { url: "https://wiki.example.com/mcp", args: [], headers: { Authorization: "Bearer wiki-header" } },
    tickets: { command: "/opt/tickets-mcp", args: ["--stdio"], env: { TICKETS_KEY: "tickets-value" } },
  },
});

it.each([
  ["POST http://llm.corp.example:8000/v1/chat with provider-key", "POST [secret]/chat with [secret]"],
  ["llm.corp.example:8000 refused", "[secret] refused"],
  ["https://wiki.example.com/mcp refused wiki-header", "[secret] refused [secret]"],
  ["/opt/tickets-mcp --stdio: bad tickets-value", "[secret] --stdio: bad [secret]"],
  ["no /data/workers/a.ts", "no [secret]/a.ts"],
  ["see https://wiki.example.com/cart and /data", "see https://wiki.example.com/cart and /data"],
])("exports %s as %s", (text, exported) => {
  expect(redact(text, values)).toBe(exported);
});
