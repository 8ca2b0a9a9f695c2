import { COMMANDS } from "@jumpseat/tasks";
import { beforeEach, describe, expect, it } from "vitest";
import { useTaskRunner } from "../support/task-runner.ts";

let run, github;
useTaskRunner((made) => ({ run, github } = made));

it("fits a phone's screen, starts with examples, and points to the full list", async () => {
  const { text } = await run("help", { inChat: true });
  // About 40 characters fit on a phone's line.
  const lines = text.split("\n").reduce((sum, line) => sum + Math.max(1, Math.ceil(line.length / 40)), 0);
  expect(lines).toBeLessThanOrEqual(16);
  expect(text).toMatch(/^.*\n- `summarize #123`\n- `why is CI failing on #7\?`[^]*`help all`/);
});

it("gives no example about a thread where there is none", async () => {
  expect((await run("help")).text).not.toContain("this");
});

it("lists every command under `help all`, and explains each by its name", async () => {
  const { text } = await run("help all");
  for (const { name, forms } of COMMANDS) {
    for (const [, summary] of forms) {
      expect(text).toContain(summary);
      expect((await run(`help ${name}`)).text).toContain(summary);
    }
  }
});

describe("a repository's prompt files", () => {
  const inFolder = (files) =>
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`.github/prompts/${name}.prompt.md`, text]));
  beforeEach(() => {
    github.repo("acme/shop").push(
      inFolder({
        "release-notes":
          "---\ndescription: Notes [here](https://example.com)\nname: notes\ntools: []\n---\n${input:version:4.2}",
        review: "A built-in command has this name.",
        empty: "",
      }),
    );
  });

  it.each(["help", "help all"])(
    "are listed as text by `%s`, with the reason for any that cannot be run",
    async (command) => {
      expect((await run(command)).text.split("**Prompts of acme/shop**\n\n")[1].split("\n")).toEqual([
        "- `empty` cannot be run. It has no prompt text.",
        "- `release-notes <version>`: Notes \\[here\\](https://example.com)",
        "- `review` is hidden by the built-in command. Rename its file to run it.",
      ]);
    },
  );

  it.each([
    ["help Release-Notes", /`version` \(`4\.2`\)[^]*Tools: none[^]*`.github\/prompts\/release-notes.prompt.md`/],
    ["help notes", /^`release-notes <version>`/],
    ["help empty", /cannot be run\. It has no prompt text\.$/],
    ["help review", /^- `review </],
    ["help release-note", /Did you mean `release-notes`\?$/],
  ])("are explained by `%s`", async (command, expected) => {
    const { text, error } = await run(command);
    expect(error?.message ?? text).toMatch(expected);
  });

  it("are left out, with a notice, while GitHub is down", async () => {
    github.fail({ status: 503, times: Infinity });
    expect((await run("help")).text).toMatch(/`help all`[^]*could not be read just now\.$/);
    expect((await run("help release-notes")).error.message).toContain("could not be read just now");
  });
});
