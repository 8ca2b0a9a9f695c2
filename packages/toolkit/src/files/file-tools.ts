import { count, JumpseatError, tool, type Files, type Tool } from "@jumpseat/core";
import { z } from "zod";
import { filterByGlob, formatFileTree } from "./file-lists.ts";
import { showFile } from "./file-text.ts";
import { MAX_LINES, showMatches } from "./matching-lines.ts";

const MAX_FOUND = 50;
const MAX_COUNTED = 20;
const DEFAULT_DEPTH = 2;

const GLOB = "A glob, such as `*.ts` or `src/**/*.test.*`. Without a slash it matches a file's name at any depth.";
const REGEX = "A Perl-style regular expression. Start it with `(?i)` to ignore case.";
const pattern = z.string().max(500);
const line = z.number().int().min(1);

/**
 * Creates the read-only tools with which a model explores a repository. `files` is called lazily, on the first tool
 * call, and again only if it failed.
 */
export function fileTools(files: () => Promise<Files>): Tool[] {
  let opening: Promise<Files> | undefined;
  const open = (): Promise<Files> =>
    (opening ??= files().catch((error: unknown) => {
      opening = undefined;
      throw error;
    }));

  return [
    tool({
      name: "list_structure",
      description: "Show files and folders as a tree. Each folder shows how many files are below it.",
      parameters: z.object({
        directory: z.string().optional().describe("A path from the top. The top itself if left out."),
        pattern: pattern.optional().describe(GLOB),
        depth: z.number().int().min(1).optional().describe(`How many levels to show; ${DEFAULT_DEPTH} if left out.`),
      }),
      label: ({ directory }) => `Listing ${directory && directory !== "." ? directory : "the files"}`,
      async run({ directory = "", pattern, depth = DEFAULT_DEPTH }) {
        const all = await (await open()).list(directory);
        const paths = pattern ? filterByGlob(all, pattern, directory) : all;
        return joinLines(formatFileTree(paths, directory, depth) || "No files.", skippedFoldersNotice(all));
      },
    }),
    tool({
      name: "read_file",
      description: "Read a text file, or a range of its lines. One call gives 60 KB at most.",
      parameters: z.object({
        path: z.string().min(1).describe("A path from the top."),
        start_line: line.optional().describe("The first line to give, counting from 1."),
        end_line: line.optional().describe("The last line to give."),
      }),
      label: ({ path }) => `Reading ${path}`,
      async run({ path, start_line = 1, end_line = Infinity }) {
        if (end_line < start_line) throw new JumpseatError("usage", "`end_line` comes before `start_line`.");
        return showFile(await open(), path, start_line, end_line);
      },
    }),
    tool({
      name: "find_files",
      description: `Find files by name or path. Gives ${MAX_FOUND} at most.`,
      parameters: z.object({ pattern: pattern.min(1).describe(GLOB) }),
      label: ({ pattern }) => `Finding ${pattern}`,
      async run({ pattern }) {
        const all = await (await open()).list();
        const found = filterByGlob(all, pattern);
        const cut = found.length > MAX_FOUND && `[${MAX_FOUND} of ${count(found.length, "file")}. Narrow the pattern.]`;
        return joinLines(found.slice(0, MAX_FOUND).join("\n") || "No files match.", cut, skippedFoldersNotice(all));
      },
    }),
    tool({
      name: "search_files",
      description: `Find the lines that match a regular expression, with their numbers. Gives ${MAX_LINES} at most.`,
      parameters: z.object({
        pattern: pattern.min(1).describe(REGEX),
        file_pattern: pattern.optional().describe(`Searches only these files. ${GLOB}`),
      }),
      label: ({ pattern }) => `Searching for ${pattern}`,
      async run({ pattern, file_pattern }) {
        const source = await open();
        const [matches, all] = await Promise.all([showMatches(source, pattern, file_pattern), source.list()]);
        return joinLines(matches, skippedFoldersNotice(all));
      },
    }),
    tool({
      name: "count_usage",
      description: `Count the lines that match a regular expression. Gives the total and the top ${MAX_COUNTED} files.`,
      parameters: z.object({
        pattern: pattern.min(1).describe(REGEX),
        file_pattern: pattern.optional().describe(`Counts only in these files. ${GLOB}`),
      }),
      label: ({ pattern }) => `Counting ${pattern}`,
      async run({ pattern, file_pattern }) {
        const source = await open();
        const [counts, all] = await Promise.all([source.count(pattern), source.list()]);
        const paths = [...counts.keys()].sort();
        const ranked = (file_pattern ? filterByGlob(paths, file_pattern) : paths)
          .map((path) => ({ path, hits: counts.get(path) ?? 0 }))
          .sort((a, b) => b.hits - a.hits);
        const total = ranked.reduce((sum, { hits }) => sum + hits, 0);
        return joinLines(
          `${count(total, "matching line")} in ${count(ranked.length, "file")}.`,
          ...ranked.slice(0, MAX_COUNTED).map(({ path, hits }) => `${hits} ${path}`),
          ranked.length > MAX_COUNTED && `[${count(ranked.length - MAX_COUNTED, "more file")} not shown.]`,
          skippedFoldersNotice(all),
        );
      },
    }),
  ];
}

/** A listing that hit its size limit names the folders that it did not enter, each with a trailing slash. */
function skippedFoldersNotice(listing: string[]): string | false {
  const skipped = listing.filter((path) => path.endsWith("/")).length;
  return skipped > 0 && `[Too many files: ${count(skipped, "folder")} not searched. List a folder to see inside it.]`;
}

function joinLines(...parts: (string | false)[]): string {
  return parts.filter(Boolean).join("\n");
}
