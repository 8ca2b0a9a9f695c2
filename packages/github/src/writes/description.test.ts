import { describe, expect, it } from "vitest";
import { newDescription, updatedDescription } from "./description.ts";

const FIRST = {
  ...{ repo: "acme/shop", head: "jumpseat/r1", base: "main", title: "Clamp totals" },
  explanation: "Totals stop at zero.",
  template: "- [x] Tests pass\n- [ ] I read the guide",
  body: "## Checks\n\n✅ `npm test` passes.\n\nCloses #12",
};
const SECOND = {
  ...FIRST,
  explanation: "Totals stop at zero, and are rounded.",
  template: "- [ ] Tests pass\n- [ ] I read the guide",
  body: "## Checks\n\n⚠️ Unverified.\n\nCloses #12",
};
const shown = (text) =>
  text
    .replace(/ ?<!--.*?-->/g, "")
    .replace(/\n+/g, "\n")
    .trim()
    .split("\n");
const afterEdit = (edit) => updatedDescription(edit(newDescription(FIRST)), SECOND);

it("renews every section that nobody has edited, also after GitHub's editor has saved it with CRLF", () => {
  expect(afterEdit((text) => text.replaceAll("\n", "\r\n"))).toBe(newDescription(SECOND));
});

it.each([
  ["above", (text) => `Mine.\n\n${text}`, "Mine."],
  ["below", (text) => `${text}\r\n\r\nMine.`, "Mine."],
  ["in the explanation", (text) => text.replace("zero.", "zero. Mine."), "Totals stop at zero. Mine."],
  ["in the report", (text) => text.replace("## Checks", "## Checks\n\nMine."), "Mine."],
  ["in the template", (text) => text.replace("[ ] I read", "[x] I read"), "- [x] I read the guide"],
  ["in place of everything", () => "## Checks\n\nMine.", "Mine."],
])("keeps an edit %s, and takes back a verdict and a tick that no longer hold", (_, edit, kept) => {
  const updated = afterEdit(edit);
  expect(shown(updated)).toEqual(expect.arrayContaining([kept, "⚠️ Unverified."]));
  expect(updated).not.toMatch(/✅|\[x] Tests|earlier commit/);
  expect(updatedDescription(updated, SECOND)).toBe(updated);
});

it("does not bring back a closing line that a person removed", () => {
  expect(afterEdit((text) => text.replace("Closes #12", ""))).not.toContain("#12");
});

it("gives a person's long text the room, and stays within GitHub's limit", () => {
  const mine = "x".repeat(60_000);
  const long = { ...SECOND, body: `⚠️ Unverified.\n\n${"Output.\n\n".repeat(2000)}` };
  const updated = updatedDescription(`${mine}\n\n${newDescription(FIRST)}`, long);
  expect([updated.startsWith(mine), updated.length <= 65_536, updated.includes("⚠️")]).toEqual([true, true, true]);
});

describe("a description from before there were sections", () => {
  const OLD = [
    `<!-- jumpseat:${"0".repeat(32)} -->`,
    "Written by agents, for this request:\n\n```\nfix #12\n```",
    "## Checks\n\n✅ `npm test` passes. Each track changed only its own paths.",
    "## Usage\n\nThe tracks made 2 model requests, with 1,200 tokens in and 30 out, on `gpt-5`.",
    "## Tracks\n\n✅ **1.** Clamp totals",
    "Closes #12",
  ].join("\n\n");
  const update = (text) => updatedDescription(text, { ...SECOND, explanation: "", template: "" });

  it("has its verdict replaced, and still closes its issue once", () => {
    expect(shown(update(OLD)).slice(4)).toEqual([
      "## Tracks (at an earlier commit)",
      "✅ **1.** Clamp totals",
      "## Checks",
      "⚠️ Unverified.",
      "Closes #12",
    ]);
  });

  it.each(["Written by", "## Usage", "Each track", "with 1,200", "Clamp totals", "Closes #12"])(
    "keeps what a person wrote before %j",
    (place) => {
      const updated = update(OLD.replace(place, `Mine. ${place}`).replaceAll("\n", "\r\n"));
      expect(updated).toContain(`Mine. ${place}`);
      expect(updated).not.toMatch(/^## Checks\n\n✅/m);
      expect(update(updated)).toBe(updated);
    },
  );
});
