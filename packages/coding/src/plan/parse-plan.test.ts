import { runInNewContext } from "node:vm";
import { JumpseatError } from "@jumpseat/core";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parsePlan } from "./parse-plan.ts";
import { describePlan } from "./describe-plan.ts";

const ITEMS = [
  "Evaluate them in src/api/",
  "Toggles in src/ui/flags/",
  "Describe both in docs/flags.md (depends on 1, 2)",
];
const afters = (text) => parsePlan(text)?.tracks.map(({ after }) => after);
const refusal = (code, words) => expect.objectContaining({ code, message: expect.stringContaining(words) });

describe("a list", () => {
  const markers = ["N.", "N)", "(N)", "-", "*", "•"];
  it.each([
    ...markers.flatMap((marker) => ["\n", "\r\n", "\n\n", " "].map((gap) => [marker, gap])),
    ...["◦", "–", "N:", "1.", "  N.", "- [ ]", "N\uFE0F\u20E3", "•\u00A0"].map((marker) => [marker, "\n"]),
  ])("marked with %j and separated by %j becomes the plan unchanged", (marker, gap) => {
    const text = ["Add flags:", ...ITEMS.map((item, at) => `${marker.replace("N", `${at + 1}`)} ${item}`)].join(gap);
    expect(parsePlan(text)).toMatchObject({
      objective: "Add flags",
      remarks: [],
      tracks: [
        { number: 1, title: "Evaluate them in src/api/", paths: ["src/api/"], after: [] },
        { number: 2, paths: ["src/ui/flags/"], after: [] },
        { number: 3, title: "Describe both in docs/flags.md", paths: ["docs/flags.md"], after: [1, 2] },
      ],
    });
  });

  it.each([
    "Do it:\n1. a.md\n2. b.md\nKeep src/x.ts stable.",
    "Do it:\n- a.md\n- b.md\n\nConstraints:\n- Keep src/x.ts stable.",
    "Do it:\n1. a.md\n2. b.md\n\n- Keep src/x.ts stable.",
    "Do it: 1. a.md 2. b.md (after 1). Keep src/x.ts stable.",
  ])("has the text around it as the objective: %j", (text) => {
    expect(parsePlan(text)?.objective).toMatch(/^Do it\n[^]*Keep src\/x\.ts stable\.$/);
    expect(parsePlan(text)?.tracks.map(({ paths }) => paths)).toEqual([["a.md"], ["b.md"]]);
  });

  it("keeps nested items with their track", () => {
    const [first] = parsePlan("1. Add flags\n   - in src/a.ts\n   - and src/b.ts\n2. b.md").tracks;
    expect(first).toMatchObject({ title: "Add flags", paths: ["src/a.ts", "src/b.ts"] });
  });

  it.each([
    "make the docs better",
    "",
    "fix src/a.ts - it is slow - and src/b.ts",
    "1. Edit a.md\n2. Make it faster",
    "1. a.md\n2. b.md after 1 has landed",
    "Back:\n- a.md\nFront:\n- b.md",
    "1. a.md\n2. b.md (depends on the API work)",
    "Fix these:\n```\n- a.md\n- b.md\n```",
    "Rewrite the parser in Rust.\nConstraints:\n- keep src/a.ts stable\n- keep docs/ current",
    "Fix the crash. Steps to reproduce:\n1. Open a.html\n2. Load b.json",
  ])("leaves %j to the planner", (text) => expect(parsePlan(text)).toBeUndefined());
});

describe("an item", () => {
  it.each([
    ["Use `src/a.ts`, `lib` and `npm test`", ["src/a.ts"]],
    ["Edit (src/a.ts), “b.md” and **c.md**.", ["src/a.ts", "b.md", "c.md"]],
    ["Edit app/[id].tsx and app/(shop)/page.tsx", ["app/[id].tsx", "app/(shop)/page.tsx"]],
    ["Edit ./src/a.ts:12 and src\\b.ts", ["src/a.ts", "src/b.ts"]],
    ["Edit src/**/*.{ts,css} and **/*.md", ["src/**/*.ts", "src/**/*.css", "**/*.md"]],
    ["Edit Dockerfile, .gitignore and .github/workflows", ["Dockerfile", ".gitignore", ".github/workflows"]],
    ["Tidy up in billing/invoices.", ["billing/invoices"]],
    ["Tidy src/api/.", ["src/api/"]],
    ["Edit `docs/My Notes.md`", ["docs/My Notes.md"]],
    ["Edit a.md, but don't touch src/old/ or b.md", ["a.md"]],
    ["Serve /robots.txt and /api/users from a.ts", ["a.ts"]],
    ["Add and/or drop, e.g. Node.js 20.1.0, v2.x, i.e. CI/CD w/ React/Next.js 24/7 in a.md", ["a.md"]],
    ["See https://example.com/a/b.md, example.com/c.md, @scope/pkg, console.log, res.json() in a.md", ["a.md"]],
  ])("%j owns %j", (item, paths) => expect(parsePlan(`1. ${item}\n2. z.txt`)?.tracks[0].paths).toEqual(paths));

  it.each([
    ["depends on the others", [1, 2, 3]],
    ["after 1 and 2", [1, 2]],
    ["(depends on 1-3)", [1, 2, 3]],
    ["(Depends on: #1 & #3)", [1, 3]],
    ["— after tracks 1, 2, and 3.", [1, 2, 3]],
    ["once 2 is done", [2]],
    ["(after the previous one)", [3]],
    ["(after all of the above)", [1, 2, 3]],
    ["to retry after 3 seconds", []],
    ["which requires 2.5 GB", []],
  ])("that says %j waits for %j", (words, after) => {
    expect(afters(`1. a.md\n2. b.md\n3. c.md\n4. d.md ${words}`)?.[3]).toEqual(after);
  });

  it("is not cut at a number in its dependencies", () => {
    expect(afters("1) a.md (depends on 2) 2) b.md")).toEqual([[2], []]);
    expect(afters("1. a.md after 2. 2. b.md")).toEqual([[2], []]);
  });

  it("resolves a dependency by the number as typed, not by position", () => {
    expect(afters("2. a.md\n5. b.md (after 2)")).toEqual([[], [1]]);
  });

  it("excludes its own dependents from 'the others'", () => {
    expect(afters("1. a.md\n2. b.md (depends on the others)\n3. c.md (after 2)")).toEqual([[], [1], [2]]);
  });

  it.each([
    ["Write a.md @Technical-Writer", "technical-writer"],
    ["Write a.md (`@technical-writer`)", "technical-writer"],
    ["@docs: Write a.md", "docs"],
    ["Write a.md (@docs, after 2)", "docs"],
    ["Drop @ts-ignore, `@Input`, @types/node and me@example.com from a.md", undefined],
  ])("%j names the agent %j", (item, agent) => expect(parsePlan(`1. ${item}\n2. b.md`).tracks[0].agent).toBe(agent));
});

describe("a plan", () => {
  it("orders tracks that overlap, and says why", () => {
    expect(parsePlan("1. Rename in src/\n2. Log in src/api/")).toMatchObject({
      tracks: [{ after: [] }, { after: [1] }],
      remarks: ["Track 2 runs after track 1, because `src/api/` overlaps `src/`."],
    });
    expect(afters("1. src/ (after 3)\n2. b.md\n3. src/a.ts")).toEqual([[3], [], []]);
  });

  it.each([
    ["1. a.md (depends on 2)\n2. b.md (depends on 1)", "usage", "1 → 2 → 1"],
    ["1. a.md (depends on 1)\n2. b.md", "usage", "1 → 1"],
    ["1. Edit ../other/a.md\n2. Edit .git/config", "usage", "`../other/a.md`, `.git/config`"],
    ["1. /etc/passwd\n2. C:\\a.md and src/.GIT/x", "usage", "`/etc/passwd`, `C:/a.md`, `src/.GIT/x`"],
    ["1. a.md\n2. b.md (after 7)", "usage", "no track 7"],
    [Array.from({ length: 51 }, (_, at) => `- f${at}.md`).join("\n"), "too_large", "51 tracks"],
    [`1. src/${"{a,b}".repeat(40)}\n2. b.md`, "too_large", "500 paths"],
  ])("%# is refused, with the cause", (text, code, words) => {
    expect(() => parsePlan(text)).toThrow(refusal(code, words));
  });

  it("shows as short lines in which typed text stays text", () => {
    expect(describePlan(parsePlan("# Go <!here>:\n1. Make [x](y) in a.md\n2. b.md @docs (after 1)"))).toBe(
      "**Plan: 2 tracks**\n\\# Go \\<!here>\n\n**1. Make \\[x\\](y) in a.md**\nOwns `a.md`\n\n" +
        "**2. b.md**\nOwns `b.md` · after 1 · by `@docs`",
    );
  });

  it("is parsed or rejected in bounded time, for any input", () => {
    const piece = fc.constantFrom(
      ..."( ) { } , ` * ** / . - • \n @ [ ] \\ _ 1 a".split(" "),
      " ",
      "1. ",
      "after ",
      "1, ",
      "1-2 ",
      "src/",
      "a.md ",
      "except ",
    );
    const run = fc.array(piece, { minLength: 1, maxLength: 4 }).map((pieces) => pieces.join(""));
    fc.assert(
      fc.property(run, run, (head, repeated) => {
        const read = () =>
          parsePlan(`1. src/b.md\n2. a.md after 1${head}${repeated.repeat(10_000 / repeated.length)}x`);
        try {
          // Only `vm` can interrupt a regular expression.
          runInNewContext("read()", { read }, { timeout: 3000 });
        } catch (error) {
          expect(error).toBeInstanceOf(JumpseatError);
        }
      }),
      { numRuns: 100 },
    );
  });
});
