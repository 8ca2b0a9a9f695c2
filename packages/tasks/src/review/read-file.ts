import { count, JumpseatError, tool, type Tool } from "@jumpseat/core";
import { dataBlock, takeWithinLimit } from "@jumpseat/toolkit";
import { z } from "zod";
import { formatLine } from "./diff.ts";
import { LINE_WIDTH } from "./pages.ts";

const MAX_LINES = 200;
const MAX_CHARACTERS = 20_000;

/** Lets the reviewing model read files of the pull request's repository at the reviewed commit. */
export function readFileTool(read: (path: string) => Promise<string | undefined>): Tool {
  return tool({
    name: "read_file",
    description: `Reads up to ${MAX_LINES} lines of any file in the repository, as the pull request leaves it.`,
    parameters: z.object({ path: z.string().min(1).max(1000), start_line: z.int().min(1).default(1) }),
    label: ({ path }) => `Reading ${path}`,
    async run({ path, start_line: first }) {
      const text = await read(path);
      if (text === undefined)
        throw new JumpseatError("not_found", `${path} is not a text file of up to 1 MB at this commit.`);
      const lines = text.replace(/\r?\n$/, "").split(/\r?\n/);
      const extent = count(lines.length, "line");
      if (first > lines.length) throw new JumpseatError("usage", `${path} has only ${extent}.`);
      const wanted = lines.slice(first - 1, first - 1 + MAX_LINES);
      const shown = takeWithinLimit(
        wanted.map((line, at) => formatLine({ mark: " ", number: first + at, text: line }, LINE_WIDTH)),
        MAX_CHARACTERS,
      );
      return dataBlock(
        "file",
        [`[${path}: lines ${first} to ${first + shown.length - 1} of ${extent}]`, ...shown].join("\n"),
      );
    },
  });
}
