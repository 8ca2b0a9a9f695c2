import { readdirSync, readFileSync } from "node:fs";
import { allowsTool, parseCustomizations } from "@jumpseat/toolkit";
import { expect, it } from "vitest";
import { conversationTools } from "./tools/index.ts";

const FOLDER = new URL("../../../../docs/examples/prompts/", import.meta.url);

it("loads the example prompts, which name only tools that a conversation has and that ask nobody", () => {
  const { prompts, refused } = parseCustomizations(
    readdirSync(FOLDER).map((name) => {
      const bytes = readFileSync(new URL(name, FOLDER));
      return { path: `.github/prompts/${name}`, bytes, size: bytes.length };
    }),
  );
  expect(refused).toEqual([]);
  expect(prompts).toMatchObject([
    { name: "incident-write-up", inputs: [] },
    { name: "release-notes", inputs: [{ name: "version" }] },
    { name: "weekly-digest", inputs: [] },
  ]);

  const offered = conversationTools({ workspace: {}, github: {}, command: { options: {} }, request: {} }, "acme/shop");
  for (const { description, tools } of prompts) {
    const allowed = offered.filter(({ name }) => allowsTool(tools, name));
    expect(description).toBeTruthy();
    expect(allowed.map(({ name }) => name).sort()).toEqual(tools);
    expect(allowed.filter(({ approval }) => approval)).toEqual([]);
  }
});
