import { resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { sharedWorld } from "../support/fixtures.ts";
import { bash, isRepair, remote, trackOf } from "../support/fleet.ts";
import { waitFor } from "../support/program.ts";
import { startThread } from "../support/threads.ts";

const MODULES = resolve("node_modules");
const ESLINT = `node ${MODULES}/eslint/bin/eslint.js .`;
const SETTINGS = 'export default [{ rules: { "no-var": 2, eqeqeq: 2, "no-undef": 2 } }];\n';
/** A fast substitute for a linter. Any comment on a line suppresses that line's problem. */
const GREP = 'grep -rn " == " src | grep -v "/[/*]" | grep -vFf .lintignore | sed "s/$/ [eqeqeq]/"';

const config = {
  access: { admins: ["slack:U1"] },
  sandbox: { paths: [MODULES] },
  repos: {
    "acme/shop": { verify: "node src/cart.js", lint: { command: `${ESLINT} --format json`, fix: `${ESLINT} --fix` } },
    "acme/legacy": { lint: { command: `${ESLINT} --format json`, fix: `${ESLINT} --fix` } },
    "two/rules": {
      lint: {
        command: `${GREP}; grep -rn "^var " src | sed "s/$/ [no-var]/"`,
        fix: "sed -i 's/^var /let /; s/a == /a === /' src/*.js",
      },
    },
    "acme/crash": { lint: { command: `${ESLINT} --format json` } },
    "grep/*": { lint: { command: GREP } },
    "broken/fix": { verify: "test -f src/a.js", lint: { command: GREP, fix: "rm src/a.js" } },
  },
};

/** Enough problems to fill a batch. */
const backlog = Array.from({ length: 50 }, (_, at) => `export const is${at} = (n) => n == ${at};\n`).join("");
const owned = ({ transcript }) => /You own these paths: (.*)/.exec(transcript)[1].split(", ");
const fixCommand = (files) => `sed -i 's/ == / === /' ${files.join(" ")}`;

/** A model that runs one command in each turn, if it is given one, and then claims success. */
const running = (commandFor) => (request) => {
  const command = request.toolResults.length === 0 && commandFor(request);
  return command ? bash(command) : "All problems are fixed.";
};

describe("fleet lint", { timeout: 120_000 }, () => {
  let world, github, model, slack;
  sharedWorld(
    { config, env: { JUMPSEAT_API_TOKEN: API_TOKEN } },
    (made) => void ({ github, model, slack } = world = made),
  );

  async function lint(repo, files) {
    github.commit(repo, { ".lintignore": "vendor/\n", ...files });
    const api = apiOf(world);
    const { id } = await api.start(`fleet lint ${repo} --yes`);
    await (await api.raw(`/runs/${id}/events`)).text();
    return api.read(id);
  }

  it("applies ESLint's own fix, has the rest fixed, and attaches the tracker", async () => {
    github.commit("acme/shop", {
      "package.json": '{ "type": "module" }',
      "eslint.config.js": SETTINGS,
      "src/cart.js": "var total = 1;\nexport const isFree = total == 0;\n",
      "src/[id].js": "export const isFirst = (id) => id == 1;\n",
    });
    model.script = running(() => fixCommand(["src/*.js"]));
    await slack.command("fleet lint --yes");
    await waitFor(() => slack.files.at(-1)?.name === "lint-tracker.md");

    const { prompt } = model.requests.at(-1);
    expect(prompt).toMatch(/Fix patterns:\n- eqeqeq: [^]*track 2[^]*src\/cart\.js:2: \[eqeqeq\]/);
    expect(prompt).not.toContain("[no-var]");
    const git = remote(world);
    const [branch, ...others] = git.refs().filter((ref) => ref !== "main");
    expect(others).toEqual([]);
    expect(git.subjects(branch)).toEqual(["Apply the linter's own fixes", "Fix 2 lint problems in src/"]);
    expect(git.file(branch, "src/cart.js")).toBe("let total = 1;\nexport const isFree = total === 0;\n");
    expect(github.pulls("acme/shop")).toHaveLength(1);
    const tracker = String(slack.files.at(-1).content);
    expect(tracker).toContain("| `eqeqeq` | 2 | 2 | 0 |\n| `no-var` | 1 | 0 | 0 |");
    expect(tracker).toContain("| 2 | `src/[id].js`, `src/cart.js` | `eqeqeq` 2 | passed |");
  });

  /** Replies to the plan of a repository with each text in turn, and then runs it. Returns the plans and the result. */
  async function revised(repo, files, replies) {
    github.commit(repo, { ".lintignore": "vendor/\n", ...files });
    const thread = await startThread(world, `fleet lint ${repo}`, { user: "U1" });
    let latest = await thread.withButton("Run");
    const plans = [];
    for (const reply of replies) {
      await thread.say(reply);
      const isNew = ({ buttons, ts }) => buttons.includes("Run") && ts !== latest.ts;
      latest = await waitFor(() => thread.replies().find(isNew));
      plans.push(latest.text);
    }
    await thread.say("yes");
    const result = await waitFor(() => thread.texts().find((text) => text.includes("Draft pull request")));
    return { plans, result, pull: github.pulls(repo)[0], git: remote(world, repo) };
  }

  it("leaves a rule and a folder out of ESLint's fix, the batches and the counts, and gives every batch a note", async () => {
    model.script = running((request) => fixCommand(owned(request)));
    const suppressed = "// eslint-disable-next-line no-var\nvar two = 2;\n";
    const { plans, result, pull, git } = await revised(
      "acme/legacy",
      {
        "package.json": '{ "type": "module" }',
        "eslint.config.js": 'export default [{ rules: { "no-var": 2, eqeqeq: 2, curly: 2 } }];\n',
        "src/a.js": `var one = 1;\n${suppressed}if (one == two) one++;\n`,
        "old/b.js": "if (1 == b) b++;\n",
      },
      ["Can you leave out no-var and the old folder, and keep comments short?"],
    );

    expect(plans[0]).toMatch(/Left out on request.*`no-var`, `old\/`, with 3 problems[^]*keep comments short/);
    expect(model.requests.at(-1).prompt).toMatch(/has added:\n- keep comments short/);
    expect(git.changed(pull.head)).toEqual(["src/a.js"]);
    expect(git.file(pull.head, "src/a.js")).toBe(`var one = 1;\n${suppressed}if (one === two) {one++;}\n`);
    for (const text of [result, pull.body])
      expect(text).toMatch(/2 problems before, 1 after the autofix, 0 after 1 round[^]*`no-var`, `old\/`, with 3/);
  });

  it("keeps an unknown linter's fix and the agents off a rule that is left out, and refuses an unknown one", async () => {
    const from = model.requests.length;
    model.script = running((request) =>
      isRepair(request) ? "sed -i 's/^let /var /' src/both.js" : "sed -i 's/^var /let /; s/ == / === /' src/both.js",
    );
    const files = { "src/both.js": "var a;\na == 1;\n", "src/one.js": "a == 2;\n" };
    const { plans, pull, git } = await revised("two/rules", files, ["skip no-vars", "skip no-var"]);

    expect(plans[0]).toMatch(/The plan is unchanged.*Did you mean `no-var`/);
    expect(plans[1]).toContain("The autofix is not applied to 1 file");
    expect(plans[1]).not.toMatch(/unchanged|<data|A batch passes/);
    expect(model.requests.slice(from).find(isRepair).prompt).toContain("fixes a rule that was left out");
    expect(["both", "one"].map((name) => git.file(pull.head, `src/${name}.js`))).toEqual([
      "var a;\na === 1;\n",
      "a === 2;\n",
    ]);
  });

  it("rejects every way of silencing the linter", async () => {
    const ways = [
      ["suppression", (file) => `sed -i 's|$| // eslint-disable-line|' ${file}`],
      ["suppression", (file) => `sed -i 's|$| /* eslint eqeqeq: 0 */|' ${file}`],
      ["outside its paths", (file) => `echo ${file} >> .lintignore`],
      ["deletes", (file) => `rm ${file}`],
      ["empties", (file) => `echo 'export {};' > ${file}`],
      ["comments out", (file) => `sed -i 's|^|// |' ${file}`],
      ["still finds 50 problems", () => "true"],
    ];
    const from = model.requests.length;
    model.script = running((request) => !isRepair(request) && ways[trackOf(request) - 1][1](owned(request)[0]));
    const run = await lint("grep/silenced", Object.fromEntries(ways.map((_, at) => [`src/f${at}.js`, backlog])));

    const repairs = model.requests.slice(from).filter(isRepair);
    for (const [at, [reason]] of ways.entries())
      expect(repairs.find((request) => trackOf(request) === at + 1).prompt).toContain(reason);
    expect(run.status).toBe("failed");
    expect(remote(world, "grep/silenced").refs()).toEqual(["main"]);
    expect(github.pulls("grep/silenced")).toEqual([]);
  });

  it("retries the remaining problems one file per batch, and reports what the unfixed ones have in common", async () => {
    model.script = running((request) => !owned(request).includes("src/stubborn.js") && fixCommand(owned(request)));
    const run = await lint("grep/rounds", {
      "src/big.js": backlog.repeat(2),
      "src/small.js": "a == b;\n",
      "src/stubborn.js": "c == d;\n",
    });

    expect(run.status).toBe("degraded");
    expect(run.data.lint).toMatchObject({ before: 102, after: 1, rounds: 3 });
    expect(run.text).toMatch(/What is left:.*`eqeqeq`.*`src\/stubborn\.js`/);
    expect(remote(world, "grep/rounds").changed(run.data.pullRequest.branch)).toEqual(["src/big.js", "src/small.js"]);
  });

  it("asks no model and opens nothing for a clean project", async () => {
    const asked = model.requests.length;
    const run = await lint("grep/clean", { "src/a.js": "a === b;\n" });
    expect(run).toMatchObject({
      status: "succeeded",
      text: expect.stringContaining("finds no problems"),
      data: { pullRequest: null },
    });
    expect(model.requests).toHaveLength(asked);
  });

  it("pushes nothing if the autofix breaks `verify`", async () => {
    const run = await lint("broken/fix", { "src/a.js": "a == b;\n", "src/b.js": "" });
    expect(run).toMatchObject({ status: "failed", error: { message: expect.stringContaining("Nothing was pushed") } });
    expect(remote(world, "broken/fix").refs()).toEqual(["main"]);
  });

  it("reports a linter that crashes, with its output", async () => {
    const run = await lint("acme/crash", { "eslint.config.mjs": 'throw new Error("No such plugin");' });
    expect(run).toMatchObject({
      status: "failed",
      error: { message: expect.stringMatching(/exit code 2[^]*No such plugin/) },
    });
  });
});
