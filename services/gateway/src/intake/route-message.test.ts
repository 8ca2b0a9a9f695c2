import { MAX_COMMAND_LENGTH, type Request } from "@jumpseat/core";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { routeMessage, type MessageRoute } from "./route-message.ts";
import type { ThreadState } from "./thread-state.ts";

const ACCESS = { repos: [], admins: [], channels: [] };
const CONVERSING = { conversation: "ongoing" };
const RUNNING: ThreadState = { listener: { runId: "fix-run", status: "running" } };
const WAITING: ThreadState = { listener: { runId: "fix-run", status: "waiting" } };
const FINISHED: ThreadState = { listener: { runId: "fix-run", status: "succeeded" } };
const IMAGE = { name: "a.png", mediaType: "image/png", bytes: 1, url: "https://files.example/a.png" };
const GITHUB = { platform: "github", channel: "acme/shop", thread: "1" } as const;

const lines = (text: string): string[] => text.trim().split(/\s*\n\s*/);

/** Shows a decision as its action or, for a new run, as "name | text | options". */
function show(decision: MessageRoute): string {
  if (decision.action !== "start") return decision.action;
  const { name, text, options } = decision.command;
  const given = Object.entries(options).map(([option, value]) => (value === true ? option : `${option}=${value}`));
  return [name, text, given.sort().join(" ")].filter(Boolean).join(" | ");
}

describe.each(["slack", "discord"] as const)("routeMessage on %s", (platform) => {
  function route(fields: Partial<Request>, thread: ThreadState = {}): MessageRoute {
    const place = { platform, channel: "C1", thread: "1.0" };
    const requester = { id: `${platform}:U1`, kind: "person" } as const;
    return routeMessage({ key: "event", requester, text: "why?", isMessage: true, place, ...fields }, thread, ACCESS);
  }
  const mention = (text: string, thread?: ThreadState) => show(route({ text }, thread));
  const overhear = (text: string, thread?: ThreadState) => show(route({ text, overheard: true }, thread));
  const slash = (text: string, thread?: ThreadState) => show(route({ text, isMessage: undefined }, thread));

  describe("an answer to a command's question", () => {
    const asked: ThreadState = { incomplete: { name: "triage", options: { repo: "acme/api" } } };
    const labels = ["acme/web#12", "acme/api#12", "acme/api#112"];
    const choosing: ThreadState = { choosing: { runId: "waiting-run", labels } };

    it.each([
      ["#12", "triage | #12 | repo=acme/api"],
      ["Sorry, I meant issue 12.", "triage | issue 12 | repo=acme/api"],
      ["`＃１２` please", "triage | #12 | repo=acme/api"],
      ["#12 --private", "triage | #12 | private repo=acme/api"],
      ["the backlog", "triage | the backlog | repo=acme/api"],
      ["summarize #12", "summarize | #12"],
      ["the one about login", "ask | the one about login"],
      ["that one", "ask | that one"],
      ["nevermind", "ask | nevermind"],
      ["thanks", "ignore"],
    ])("reads %j as: %s", (text, expected) => {
      expect([mention(text, asked), overhear(text, asked)]).toEqual([expected, expected]);
    });

    it.each([
      ["ACME/web#12", "acme/web#12"],
      ["it's `api#12`, thanks", "acme/api#12"],
      ["#112", "acme/api#112"],
    ])("takes %j as a press of %s", (text, label) => {
      expect(route({ text, overheard: true }, choosing)).toEqual({ action: "choose", runId: "waiting-run", label });
    });

    it.each(["#12", "2", "not #112", "#112?", ""])("presses nothing for %j", (text) => {
      expect(overhear(text, choosing)).toBe("ignore");
    });
  });

  describe("text that may run a prompt file", () => {
    /** The prompt call of a slash command, a mention and an overheard message. Each is a turn of the conversation. */
    function calls(text: string): (string | undefined)[] {
      return [{ isMessage: undefined }, {}, { overheard: true }].map((fields) => {
        const { command } = route({ text, ...fields }, CONVERSING);
        expect(command.name).toBe("ask");
        return command.prompt && `${command.prompt.name} | ${command.prompt.text}`;
      });
    }

    it.each([
      ["release-notes 4.2", "release-notes | 4.2"],
      ["Release-Notes: v4.2-RC1", "release-notes | v4.2-RC1"],
      ["weekly-digest", "weekly-digest | "],
      ["weekly-digest!", "weekly-digest | "],
      ["weekly-digest last week", "weekly-digest | last week"],
      ["release-notes for 4.2", "release-notes | for 4.2"],
      ["`release-notes 4.2`", "release-notes | 4.2"],
      ["*release-notes* 4.2", "release-notes | 4.2"],
      ["ｒｅｌｅａｓｅ－ｎｏｔｅｓ　4.2", "release-notes | 4.2"],
      ["can you release-notes 4.2, please?", "release-notes | 4.2"],
      ["release-notes 4.2 --repo acme/api --private", "release-notes | 4.2"],
      ["weekly-digest failed builds", "weekly-digest | failed builds"],
      ["commit-message staged", "commit-message | staged"],
      ["fix-typos docs/", "fix-typos | docs/"],
      ["explain #12", "explain | #12"],
      ["/explain the cache", "explain | the cache"],
      ["ask incident checkout is down", "incident | checkout is down"],
      ['write-up "checkout is down, why?"', 'write-up | "checkout is down, why?"'],
      ["write-up title=what is down?", "write-up | title=what is down?"],
    ])("reads %j as %j, however it is addressed", (text, expected) => {
      expect(calls(text)).toEqual([expected, expected, expected]);
    });

    it.each([
      "release-notes are missing from 4.2, why?",
      "release-notes is broken",
      "release-notes still need a section on upgrades",
      "release-notes look wrong",
      "release-notes missing from 4.2",
      "release-notes failed again",
      "weekly-digest failed",
      "weekly-digest stopped working",
      "weekly-digest never ran",
      "weekly-digest posts to the wrong channel",
      "release-notes left out #12",
      "release-notes 4.2 missed the login fix",
      "deploy failed last night",
      "test coverage dropped, any idea why?",
      "release-notes for 4.2 are missing",
      "release-notes generation is slow, why?",
      "release-notes and the changelog differ",
      "release-notes, are they out?",
      "release-notes?",
      "release-notes's format",
      "docs/release-notes 4.2",
      "ask review #7",
    ])("never takes %j for one", (text) => {
      expect(calls(text)).toEqual([undefined, undefined, undefined]);
    });

    it.each([
      ["incident checkout is down", 1],
      ["release-notes 4.2 is wrong", 1],
      ["release-notes 4.2?", 1],
      ["explain how does the cache work?", 1],
      ["release-notes later", 1],
      ["explain that again", 2],
    ])("takes %j for one only in the %i most direct of the three ways", (text, ways) => {
      expect(calls(text).map(Boolean)).toEqual([0, 1, 2].map((index) => index < ways));
    });

    it("leaves the turn's text and options as they are, and steers a coding run with it unless it follows `ask`", () => {
      expect(slash("Release-Notes 4.2 --repo acme/api")).toBe("ask | Release-Notes 4.2 | repo=acme/api");
      expect(mention("release-notes 4.2", RUNNING)).toBe("steer");
      expect(route({ text: "ask release-notes 4.2" }, RUNNING).command.prompt.name).toBe("release-notes");
    });

    it.each([
      ["help release-notes", "help | release-notes"],
      ["help wanted", "ask | help wanted"],
    ])("reads the mention %j as: %s", (text, expected) => {
      expect(mention(text)).toBe(expected);
    });
  });

  describe("--private", () => {
    it.each([
      ["summarize --private the security report in #123", "ask | summarize the security report in #123 | private"],
      ["is the key --private in the log?", "ask | is the key --private in the log? | private"],
      ["explain #1 --private I am unsure", "ask | explain #1 I am unsure | private"],
      ["why (--private) is that?", "ask | why (--private) is that? | private"],
      ["what is the key? -private", "ask | what is the key? -private | private"],
      ["is it a semi-private repo?", "ask | is it a semi-private repo?"],
      ["who sees this?--PRIVATE, please", "ask | who sees this?--PRIVATE, please | private"],
      ["log: ```a\nb``` —private why", "ask | log: ```a\nb``` why | private"],
      ["why －－ｐｒｉｖａｔｅ", "ask | why －－ｐｒｉｖａｔｅ | private"],
      ["summarize #1 --private", "summarize | #1 | private"],
      ["fix the leak --private quickly", "fix | the leak quickly | private"],
      ["what does `--private` do?", "ask | what does `--private` do?"],
      ["explain `gh repo create --private`", "ask | explain `gh repo create --private`"],
      ["is --private-key needed?", "ask | is --private-key needed?"],
      ["two kinds—private and public", "ask | two kinds—private and public"],
    ])("reads %j as: %s", (text, expected) => {
      expect([mention(text), slash(text)]).toEqual([expected, expected]);
    });

    it.each(["does this expose customer data? --private", "also --private remove the key", "fix the leak --private"])(
      "never passes %j to a coding run",
      (text) => {
        for (const thread of [RUNNING, WAITING, FINISHED])
          for (const send of [mention, overhear, slash]) expect(send(text, thread)).toMatch(/^ask \| .* \| private$/);
      },
    );
  });

  it.each([
    ["", "help"],
    ["summarize #12", "summarize | #12"],
    ["can you summarize #12?", "summarize | #12"],
    ["summarize #12, thanks!", "summarize | #12"],
    ["*Summarize* #12", "summarize | #12"],
    ["**summarize #12** --fresh", "summarize | #12 | fresh"],
    ["`summarize #12 --private`", "summarize | #12 | private"],
    ["--private summarize #12", "summarize | #12 | private"],
    ["summarize `#12`", "summarize | #12"],
    ["summarize _#12_", "summarize | #12"],
    ["summarize ＃１２", "summarize | #12"],
    ["ｓｕｍｍａｒｉｚｅ　＃１２", "summarize | #12"],
    ["summarize this", "summarize | this"],
    ["summarize the above", "summarize | the above"],
    ["summarize this thread", "summarize | this thread"],
    ["tl;dr", "summarize | this"],
    ["TL;DR?", "summarize | this"],
    ["triage it", "triage | it"],
    ["triage acme/shop label:bug", "triage | acme/shop label:bug"],
    ["analyze __tests__/cart --branch next", "analyze | __tests__/cart | branch=next"],
    ["fix it", "fix | it"],
    ["can you fix this?", "fix | this"],
    ["fix ＃９０", "fix | #90"],
    ["fix #90 but keep it ES5", "fix | #90 but keep it ES5"],
    ["fix failed tests", "fix | failed tests"],
    ["fix login crash when the cart is empty", "fix | login crash when the cart is empty"],
    ["fix the crash when running with --yes", "fix | the crash when running with --yes"],
    ["fix the typo --yes --branch next", "fix | the typo | branch=next yes"],
    ["fleet implement #90", "fleet | implement #90"],
    ["fleet move every test to node:test --plan", "fleet | move every test to node:test | plan"],
    ["fleet Flags: 1. A in a/ 2. B in b/", "fleet | Flags: 1. A in a/ 2. B in b/"],
    ["fleet add IPv6 support --yes", "fleet | add IPv6 support | yes"],
    ["fleet upgrade npm dependencies --yes", "fleet | upgrade npm dependencies | yes"],
    ["fix it so users can log in --plan", "fix | it so users can log in | plan"],
    ["fleet lint --yes", "fleet | lint | yes"],
    ["why does #1 fail? --repo acme/api", "ask | why does #1 fail? | repo=acme/api"],
    ["ask why?", "ask | why?"],
    ["watch #63", "watch | #63"],
    ["please watch PR 63 --yes", "watch | PR 63 | yes"],
    ["watch this pr", "watch | this pr"],
    ["watch", "watch"],
    ["watch stop #63", "watch | stop #63"],
    ["clear", "clear"],
    ["clear all", "clear | all"],
    ["Stop!", "stop"],
    ["stop 2", "stop | 2"],
    ["Stop watching!", "watch | stop"],
    ["can you stop watching #63?", "watch | stop #63"],
    ["unwatch this", "watch | stop this"],
    ["retry 1a2b3c4", "retry | 1a2b3c4"],
    ["help fix", "help | fix"],
    ["repo acme/shop", "repo | acme/shop"],
    ["model gpt-5 high", "model | gpt-5 high"],
    ["sessions resume 1", "sessions | resume 1"],
    ["instructions Answer in German.", "instructions | Answer in German."],
    ['schedule add "0 9 * * *" ask what is new?', 'schedule | add "0 9 * * *" ask what is new?'],
  ])("reads the mention %j as: %s", (text, expected) => {
    expect(mention(text)).toBe(expected);
  });

  it.each(
    lines(`
      fix is already deployed, can you confirm?
      fix deployed to staging
      fix for #12 landed
      fix #12 is merged
      fix version looks wrong
      fix PR merged
      fix 404 on /about
      fleet support team
      watch out for the cache
      watch out!
      watch out for #63
      watch #63?
      watch 2 videos
      watch stop working
      stop watching the logs
      model re-training
      instructions always confuse me
      100
      fix it?
      fix it yourself
      fix #1 and #2
      \`fix the cart\` gave me an error
      fleet management page is slow
      fleet update is delayed
      fleet status
      instructions for running the tests?
      Instructions are in the README
      instructions unclear
      Clear!
      logout?
      summarize the README
      repo structure?
      reviews on #7
      reviewed #7
      review my open PRs
      help me
      model answer
      stop worrying
      retry logic
      sessions expire
      analyze performance
      schedule 3 reviews for Monday
      what does git clone --branch do
      how do I run git clone --branch main
      what happens with --yes
      --branch is ignored, why?
      ok, go ahead and open a PR
      close #5
      every weekday at 9 triage
      thanks, but why?
      thanks, now fix it
      no thanks
      ok`),
  )("gives the conversation all of %j", (text) => {
    expect([mention(text), overhear(text, CONVERSING)]).toEqual([`ask | ${text}`, `ask | ${text}`]);
  });

  it.each([
    ["fix is slow --yes", "fix | is slow | yes"],
    ["instructions for tests, use vitest", "instructions | for tests, use vitest"],
    ["Clear!", "clear"],
    ["thanks", "ask | thanks"],
    ["what does git clone --branch do", "ask | what does git clone --branch do"],
  ])("reads the slash command %j by its first word, as: %s", (text, expected) => {
    expect(slash(text)).toBe(expected);
  });

  it.each([
    ["stop", "stop"],
    ["summarize #1", "summarize | #1"],
    ["export", "export"],
    ...["clear", "logout", "repo acme/api", "fix #12", "instructions Be brief", "sumarize #1", "review #0"].map(
      (text) => [text, `ask | ${text}`],
    ),
  ])("reads the unmentioned %j as: %s", (text, expected) => {
    expect(overhear(text, CONVERSING)).toBe(expected);
    expect(show(route({ text, overheard: true, external: true }))).toBe("ignore");
  });

  it.each([
    ...["thanks!", "Thank you so much 🙏", "thx", "ty", "ok thanks", "cheers mate", "thanks for the quick fix!"],
    ...["Perfect, that worked. Thanks!", "much appreciated", "danke!", "ありがとうございます", "*thanks*"],
    ...["👍", "👍🏽", ":+1:", ":+1::skin-tone-3:", ":thumbsup:", ":pray:", "🎉🎉", "❤️", "LGTM", "nice work"],
  ])("starts nothing for %j", (text) => {
    for (const thread of [{}, CONVERSING, RUNNING, FINISHED])
      expect([mention(text, thread), overhear(text, thread)]).toEqual(["ignore", "ignore"]);
  });

  it.each<[string, ThreadState, string]>([
    ["also add a test for an empty cart", FINISHED, "follow-up"],
    ["Thanks! Can you rename it to total?", FINISHED, "follow-up"],
    ["It fails on Node 18. Please fix that.", FINISHED, "follow-up"],
    ["fix the title too", FINISHED, "follow-up"],
    ["address review comments", FINISHED, "follow-up"],
    ["please merge main into it", FINISHED, "follow-up"],
    ["can you rebase?", FINISHED, "follow-up"],
    ["why did you change the tax code?", FINISHED, "ask"],
    ["can you explain the change?", FINISHED, "ask"],
    ["should we add a test?", FINISHED, "ask"],
    ["I will review it after lunch", FINISHED, "ask"],
    ["change looks fine to me", FINISHED, "ask"],
    ["update: it is deployed", FINISHED, "ask"],
    ["add Bob as a reviewer", FINISHED, "ask"],
    ["nice catch on the tax", FINISHED, "ask"],
    ["support team confirmed it", FINISHED, "ask"],
    ["merge it", FINISHED, "ask"],
    ["keep an eye on this", FINISHED, "ask"],
    ["stop watching", RUNNING, "watch"],
    ["fix is already deployed, can you confirm?", FINISHED, "ask"],
    ["track 1: call it isOn", RUNNING, "steer"],
    ["the bug is in cart.ts", RUNNING, "steer"],
    ["how is it going?", RUNNING, "progress"],
    ["ask about tabs", RUNNING, "ask"],
    ["stop", RUNNING, "stop"],
    ["yes", WAITING, "answer"],
    ["👍", WAITING, "answer"],
    ["maybe Postgres?", WAITING, "answer"],
    ["lgtm, thanks!", WAITING, "answer"],
    ["run it", WAITING, "answer"],
    ["no thanks", WAITING, "answer"],
    ["thanks", WAITING, "ignore"],
    ["👍", { ...CONVERSING, isAsking: true }, "ask"],
  ])("routes the reply %j in thread %j to: %s", (text, thread, expected) => {
    expect([mention(text, thread), overhear(text, thread)].map((each) => each.split(" ")[0])).toEqual([
      expected,
      expected,
    ]);
  });

  describe("a question about a run's progress", () => {
    it.each([
      ...lines(`
        how's it going?
        How’s it going
        status?
        Status
        status please
        any updates?
        update?
        eta?
        is it done yet
        done yet?
        are you still working?
        hey, what are you doing right now? 👀
        what's the status of the fix?
        fix done?
        how much longer?
        which tracks failed?
        why is it taking so long?
        It has been ten minutes. Is it stuck?
        can you give me a status update?`).map((text) => [text, ""]),
      ["What is track 2 doing?", " 2"],
      ["whats track #2 up to", " 2"],
      ["why did track 3 fail?", " 3"],
      ["why was track 3 skipped", " 3"],
      ["track 3 failed, why?", " 3"],
      ["explain why track 3 failed", " 3"],
      ["I wonder what track 2 is doing", " 2"],
      ["is track 2 still running the tests?", " 2"],
      ["is track 2 done?", " 2"],
      ["did track 1 pass?", " 1"],
      ["track 2 status", " 2"],
      ["track 2?", " 2"],
      ["track 2: what are you doing?", " 2"],
      ["how are tracks 1 and 3 doing?", " 1 3"],
      ["what happened to the second track?", " 2"],
      ["can you tell me what track two is doing?", " 2"],
      ["what is track 99 doing?", " 99"],
      ["what track 2 doing", " 2"],
      ["track 2 what are you doing", " 2"],
      ["track 2 - what are you doing?", " 2"],
      ["anything from track 2?", " 2"],
      ["tell me about track 2", " 2"],
      ["I'd like to know what track 2 is doing", " 2"],
      ["Is track 2 stuck? It should have finished minutes ago. No rush.", " 2"],
    ])("answers %j from the run", (text, tracks) => {
      for (const thread of [RUNNING, FINISHED])
        for (const send of [mention, overhear]) expect(send(text, thread)).toBe(`progress | fix-run${tracks}`);
    });

    it.each<[string, ThreadState, string]>([
      ["Can track 2 also update the docs?", RUNNING, "steer"],
      ["can you tell track 2 to use tabs?", RUNNING, "steer"],
      ["what about skipping vendor?", WAITING, "answer"],
      ["could track 2 run the tests too?", RUNNING, "steer"],
      ["track 2: can you run the tests?", RUNNING, "steer"],
      ["track 2: what about empty carts?", RUNNING, "steer"],
      ["How's it going? Also add a test.", RUNNING, "steer"],
      ["what is track 2 doing? it should use tabs", RUNNING, "steer"],
      ["what is track 2 doing? tell it to use tabs", RUNNING, "steer"],
      ["how's it going? don't change the README", RUNNING, "steer"],
      ["how's it going? btw the bug is in cart.ts", RUNNING, "steer"],
      ["status? track 2 must not touch the schema", RUNNING, "steer"],
      ["let me know when it's done, and the flag should be off by default", RUNNING, "steer"],
      ["why is vendor in there? leave out vendor", WAITING, "answer"],
      ["why is it a 404? It should be a 200.", RUNNING, "ask"],
      ["update the status", RUNNING, "steer"],
      ["show progress in the status bar", RUNNING, "steer"],
      ["track 2 is done, so reuse its helper", RUNNING, "steer"],
      ["keep an eye on memory use", RUNNING, "steer"],
      ["keep an eye on this and add a test", RUNNING, "steer"],
      ["can track 2 see the docs?", RUNNING, "ask"],
      ["does track 2 use the old API?", RUNNING, "ask"],
      ["track 2: why did you use a map?", RUNNING, "ask"],
      ["what is the status code for a conflict?", RUNNING, "ask"],
      ["why did it fail?", FINISHED, "ask"],
      ["why did it fail?", { listener: { runId: "fix-run", status: "failed" } }, "progress"],
      ["status", WAITING, "answer"],
      ["status?", WAITING, "progress"],
      ["can you leave out no-var?", WAITING, "answer"],
      ["status?", CONVERSING, "ask"],
    ])("routes %j in thread %j to: %s", (text, thread, expected) => {
      for (const send of [mention, overhear]) expect(send(text, thread).split(" ")[0]).toBe(expected);
    });

    it("is as private as it was asked, and goes to the conversation with its files", () => {
      expect(overhear("what is track 2 doing? --private", RUNNING)).toBe("progress | fix-run 2 | private");
      expect(show(route({ text: "status", attachments: [IMAGE] }, RUNNING))).toBe("ask | status");
    });
  });

  it.each(
    lines(`
      keep an eye on this
      Please keep an eye on the PR until it is merged.
      thanks, keep a close eye on it
      keep an eye on it and fix any failures
      monitor CI
      babysit this for me
      keep me posted
      let me know when it's done
      merge it when CI is green
      add Bob as a reviewer`),
  )("passes %j to no agent", (text) => {
    for (const thread of [RUNNING, WAITING, FINISHED])
      expect([mention(text, thread), overhear(text, thread)]).toEqual([`ask | ${text}`, `ask | ${text}`]);
  });

  it("takes an unmentioned `watch this` for no instruction", () => {
    expect(overhear("watch this", RUNNING)).toBe("ask | watch this");
  });

  it("gives the conversation a reply that a coding run cannot take", () => {
    expect(route({ text: "add a test", overheard: true }, FINISHED)).toMatchObject({
      fallback: { command: { name: "ask", text: "add a test" } },
    });
    expect(show(route({ text: "see this", attachments: [IMAGE], overheard: true }, FINISHED))).toBe("ask | see this");
    expect(show(route({ text: "", attachments: [IMAGE] }))).toBe("ask | What is in this?");
    const quoted = [{ author: "Sam", text: "It still fails" }];
    expect(show(route({ text: "", quoted }, FINISHED))).toBe("ask | What is in this?");
  });

  it.each([{ attachments: [IMAGE] }, { quoted: [{ author: "Sam", text: "It still fails" }] }])(
    "gives a coding run a reply with %j",
    (carried) => {
      const reply = (text: string, thread: ThreadState) => route({ text, overheard: true, ...carried }, thread).action;
      expect([reply("", WAITING), reply("use this", RUNNING), reply("fix this too", FINISHED)]).toEqual([
        "answer",
        "steer",
        "follow-up",
      ]);
      expect(reply("use this --private", RUNNING)).toBe("start");
    },
  );

  it("does not take a fix for another issue as a follow-up", () => {
    expect([mention("fix #12", FINISHED), overhear("fix #12", FINISHED)]).toEqual(["fix | #12", "ask | fix #12"]);
  });

  it.each<[Partial<Request>, string]>([
    [{ external: true }, "shared with another organization"],
    [{ text: "sumarize #1" }, "Did you mean `summarize`?"],
    [{ text: "summarize #1 --frseh" }, "Did you mean `--fresh`?"],
    [{ text: "summarize #0" }, "is not an issue"],
    [{ text: "a".repeat(MAX_COMMAND_LENGTH + 1) }, "10,000 characters"],
    [{ text: "whoami", place: GITHUB, isMessage: undefined }, "`whoami` is not offered"],
    [{ text: "summarize #1 --private", place: GITHUB, isMessage: undefined }, "`--private` is not offered"],
  ])("refuses request %#", (fields, message) => {
    expect(() => route(fields)).toThrow(message);
  });

  it("routes a message of the maximum length, however repetitive it is", () => {
    const opening = fc.constantFrom("", "fix ", "fleet ", "summarize ", "instructions ", "*", "what ", "add ");
    const piece = fc.constantFrom(..." \n`*_,.?!#1a".split(""), "please ", "again ", "add ", "--yes ", "what ");
    const property = fc.property(opening, fc.string({ unit: piece, minLength: 1, maxLength: 3 }), (start, unit) => {
      const text = `${start.padEnd(MAX_COMMAND_LENGTH - 20, unit)} is very odd`;
      for (const thread of [RUNNING, FINISHED]) expect(overhear(text, thread)).not.toBe("ignore");
    });
    fc.assert(property, { seed: 12, numRuns: 60 });
  });

  it("keeps one conversation per person and thread, unless the request names one or is private", () => {
    const conversationOf = (fields: Partial<Request>, thread?: ThreadState) => {
      const decision = route(fields, thread);
      return decision.action === "start" ? decision.conversation : expect.unreachable();
    };
    expect(conversationOf({}, CONVERSING)).toBe("ongoing");
    expect(conversationOf({ conversation: "named" }, CONVERSING)).toBe("named");
    expect(conversationOf({ text: "ask --private why?" }, CONVERSING)).toBe(conversationOf({ place: undefined }));
    expect(conversationOf({ key: "other" })).toBe(conversationOf({}));
    expect(conversationOf({ requester: { id: "slack:U2", kind: "person" } })).not.toBe(conversationOf({}));
    expect(conversationOf({ key: "other", place: undefined })).not.toBe(conversationOf({ place: undefined }));
  });
});
