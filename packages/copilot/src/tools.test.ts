import { expect, it } from "vitest";
import { offeredMcpTools } from "./tools.ts";

it.each([
  [[], undefined, ["*"]],
  [[], ["read_file", "other/*"], []],
  [[], ["notes/find"], ["find"]],
  [["findNote"], ["notes/*"], ["findNote"]],
  [["findNote", "add"], ["notes/findnote", "notes/erase"], ["findNote"]],
])("offers of an MCP server's tools %j, narrowed to %j, only %j", (configured, allowed, offered) => {
  expect(offeredMcpTools("Notes", configured, allowed)).toEqual(offered);
});
