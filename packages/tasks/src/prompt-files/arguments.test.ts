import { expect, it } from "vitest";
import { bindArguments, formOf } from "./arguments.ts";

const prompt = (...names: string[]) => ({ name: "notes", inputs: names.map((name) => ({ name })) });
const NOTES = prompt("version", "targetAudience");

it.each([
  ["4.2 admins", "4.2", "admins", ""],
  ["4.2 people who  run\nthe servers", "4.2", "people who  run\nthe servers", ""],
  ['"4.2 beta" “site admins” keep it short', "4.2 beta", "site admins", "keep it short"],
  ["`4.2` 'site admins'", "4.2", "site admins", ""],
  ["target-audience=admins 4.2", "4.2", "admins", ""],
  ['VERSION="4.2 beta" targetAudience=admins be brief', "4.2 beta", "admins", "be brief"],
  ["version=4.2, targetAudience=admins", "4.2", "admins", ""],
  ["4.2, admins", "4.2", "admins", ""],
  ['--target-audience "site admins" --version=4.2', "4.2", "site admins", ""],
  ["4.2 those who use --force", "4.2", "those who use --force", ""],
  ["4.2 targetAudience=", "4.2", "", ""],
  ["4.2 those with LOG_LEVEL=debug", "4.2", "those with LOG_LEVEL=debug", ""],
  ['LEVEL="a b" admins', 'LEVEL="a b"', "admins", ""],
  ['"version=1" admins', "version=1", "admins", ""],
  ["https://example.com/?version=1 it's Sam's team", "https://example.com/?version=1", "it's Sam's team", ""],
  ['4.2 "never closed', "4.2", '"never closed', ""],
  ["$& ${input:version}", "$&", "${input:version}", ""],
])("binds %j", (text, version, targetAudience, extra) => {
  expect(bindArguments(NOTES, text)).toEqual({ inputs: { version, targetAudience }, extra });
});

it("passes on all the text of a prompt with no variable", () => {
  expect(bindArguments(prompt(), 'since="last week" please')).toEqual({
    inputs: {},
    extra: 'since="last week" please',
  });
});

it.each([
  ["", "`notes` needs a value for `version` and `targetAudience`."],
  ["4.2", "`notes` needs a value for `targetAudience`."],
  ["targetAudience=admins", "`notes` needs a value for `version`."],
  ["verison=4.2 admins", "There is no input `verison`. Did you mean `version`?"],
  ["version=1 version=2 admins", "`version` is given twice."],
])("refuses %j, and shows the form", (text, cause) => {
  expect(() => bindArguments(NOTES, text)).toThrow(`${cause} Type \`notes <version> <targetAudience>\``);
});

it("does not take a placeholder for a default", () => {
  const inputs = [{ name: "version", placeholder: "1.0" }];
  expect(() => bindArguments({ name: "notes", inputs }, "")).toThrow("needs a value for `version` (`1.0`).");
});

it.each([
  [prompt(), "notes"],
  [{ ...prompt(), argumentHint: "[what to\ncover]" }, "notes [what to cover]"],
  [{ ...prompt("version"), argumentHint: "a tag" }, "notes <version>"],
])("writes the form of %j", (signature, form) => {
  expect(formOf(signature)).toBe(form);
});
