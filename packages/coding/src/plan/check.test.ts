import fc from "fast-check";
import { expect, it } from "vitest";
import { checkPlan } from "./check.ts";
import { ancestorsOf, findCycle, topologicalOrder } from "./graph.ts";
import { owns } from "./paths.ts";

const track = (number, after = [], paths = [`f${number}`]) => ({ number, title: "t", objective: "o", paths, after });
const numbers = (tracks) => tracks.map(({ number }) => number);

it.each([
  ["src/api", "src/api/a/b.ts", true],
  ["src/api/", "src/api/.env", true],
  ["src/api", "src/api2/a.ts", false],
  ["src/api", "src/api/../a.ts", false],
  ["app/[id].tsx", "app/[id].tsx", true],
  ["app/[id].tsx", "app/i.tsx", false],
  ["src/**/*.ts", "src/a.ts", true],
  ["src/*.ts", "src/a/b.ts", false],
  ["src/a.ts", "src/*.ts", false],
  ["packages/*", "packages/a/b.ts", true],
  [".", ".github/a.yml", true],
  [".", ".git/config", false],
  ["**", "a/.GIT/hooks/x", false],
  [`${"*a".repeat(100)}b`, "a".repeat(250), false],
])("%s owns %s: %s", (path, file, expected) => expect(owns([path], file)).toBe(expected));

it("puts dependencies first, and otherwise goes by number", () => {
  const tracks = [track(4, [1]), track(3), track(2), track(1, [3])];
  expect(numbers(topologicalOrder(tracks))).toEqual([2, 3, 1, 4]);
  expect(numbers(ancestorsOf(tracks[0], tracks))).toEqual([3, 1]);
});

it("keeps tracks parallel when their paths cannot overlap", () => {
  const paths = ["src/**/*.ts", "src/**/*.css", "src2", "docs/a.md"];
  expect(
    checkPlan(
      "o",
      paths.map((path, at) => track(at + 1, [], [path])),
    ).remarks,
  ).toEqual([]);
});

it("never leaves two tracks unordered that own one file, and makes no cycle", () => {
  const names = ["a", "ab", "a.ts", "b.md"];
  const files = names.flatMap((a) => [
    a,
    ...names.flatMap((b) => [`${a}/${b}`, ...names.map((c) => `${a}/${b}/${c}`)]),
  ]);
  const path = fc.array(fc.constantFrom(...names, "*", "**", "a*", "*b", "*.ts", "."), { minLength: 1, maxLength: 3 });
  const draft = fc.record({
    paths: fc.array(path, { minLength: 1, maxLength: 2 }),
    after: fc.array(fc.nat(), { maxLength: 1 }),
  });
  fc.assert(
    fc.property(fc.array(draft, { minLength: 2, maxLength: 6 }), (drafts) => {
      const given = drafts.map(({ paths, after }, at) =>
        track(
          at + 1,
          after.map((n) => (n % drafts.length) + 1),
          paths.map((names) => names.join("/")),
        ),
      );
      fc.pre(!findCycle(given));
      const { tracks } = checkPlan("o", given);
      expect(findCycle(tracks)).toBeUndefined();
      const ordered = topologicalOrder(tracks);
      for (const file of files) {
        const owners = ordered.filter(({ paths }) => owns(paths, file));
        owners.slice(1).forEach((owner, at) => expect(ancestorsOf(owner, tracks)).toContain(owners[at]));
      }
    }),
  );
});
