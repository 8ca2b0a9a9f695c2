import { SourceMap as NodeSourceMap } from "node:module";
import { buildSync } from "esbuild";
import { expect, it } from "vitest";
import { SourceMap } from "./source-map.ts";

it("agrees with Node at every position that Node finds on the same line, in any order", () => {
  const { outputFiles } = buildSync({
    entryPoints: ["packages/core/src/markdown/split.ts"],
    ...{ bundle: true, minify: true, lineLimit: 200, sourcemap: true, write: false, outdir: "out" },
  });
  const payload = JSON.parse(outputFiles[0].text);
  const [ours, nodes] = [new SourceMap(payload), new NodeSourceMap(payload)];
  const positions = outputFiles[1].text.split("\n").flatMap((text, line) => [...text].map((_, at) => [line, at]));
  positions.reverse();

  const expected = positions.map(([line, column]) => {
    const { generatedLine, originalSource, originalLine, originalColumn } = nodes.findEntry(line, column);
    return generatedLine === line ? { source: originalSource, line: originalLine, column: originalColumn } : undefined;
  });
  expect(new Set(expected.map((origin) => origin?.source)).size).toBeGreaterThan(2);
  expect(positions.map(([line, column]) => ours.originOf(line, column))).toEqual(expected);
});

it("finds nothing in a segment with no source, or past the last line", () => {
  const map = new SourceMap({ sources: ["a.ts"], mappings: "AACE,K" });
  expect(map.originOf(0, 4)).toEqual({ source: "a.ts", line: 1, column: 2 });
  expect([map.originOf(0, 5), map.originOf(3, 0)]).toEqual([undefined, undefined]);
});
