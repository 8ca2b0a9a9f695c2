import { applyEvent, JumpseatError, parseCommand, QUEUED_VIEW } from "@jumpseat/core";
import { beforeEach, describe, expect, it } from "vitest";
import { memoryStore } from "../../../../test/support/task-runner.ts";
import { COMMANDS } from "../index.ts";
import { repo } from "../repo.ts";
import { storedHosts } from "./hosts.ts";
import { withBlockedHosts } from "./with-blocked-hosts.ts";

let kv, view, audited, started;
beforeEach(() => {
  [kv, view, audited, started] = [memoryStore(), QUEUED_VIEW, [], []];
  kv.take = (key) => kv.get(key).finally(() => kv.delete(key));
});

const { signal } = new AbortController();
const contextOf = (text, isAdmin = false) => ({
  ...{ id: "run", kv, signal, chat: {}, request: { requester: { id: "slack:U1" } } },
  command: parseCommand(text, COMMANDS),
  settings: { defaultRepo: "acme/shop", isAdmin },
  github: { repo: async (name) => ({ name }) },
  commands: { start: async (command) => started.push(command) },
  audit: async ({ what }) => audited.push(what),
  emit: (event) => (view = applyEvent(view, event)),
});
const hostsOf = (name) => storedHosts(kv, "run", name, signal);

describe("`repo network`", () => {
  it("lets an administrator allow and remove a host for one repository, and audits each change once", async () => {
    for (const host of ["CDN.test", "https://cdn.test/some/file"])
      await repo.run(contextOf(`repo network allow ${host}`, true));
    expect([await hostsOf("Acme/Shop").allowed(), await hostsOf("acme/other").allowed()]).toEqual([["cdn.test"], []]);
    expect((await repo.run(contextOf("repo network"))).data.allowedHosts).toEqual(["cdn.test"]);
    await repo.run(contextOf("repo network remove cdn.test acme/shop", true));
    expect(await hostsOf("acme/shop").allowed()).toEqual([]);
    expect(audited).toEqual(["allowed cdn.test for acme/shop", "removed cdn.test for acme/shop"]);
  });

  it("refuses everyone else, by command and by button", async () => {
    const { state } = await repo.run(contextOf("repo network request a.test b.test:81"));
    const press = (isAdmin) => repo.resume(contextOf("repo", isAdmin), state, { type: "press", action: "1" });
    for (const verb of ["allow", "remove"])
      await expect(repo.run(contextOf(`repo network ${verb} a.test`))).rejects.toMatchObject({ code: "forbidden" });
    await expect(press(false)).rejects.toMatchObject({ code: "forbidden" });
    expect((await press(true)).data.allowedHosts).toEqual(["b.test:81"]);
    expect(view.replies[0].buttons).toEqual([{ label: "Allow a.test", action: "0" }]);
  });

  it.each(["127.0.0.1", "2130706433", "[::1]:80", "localhost", "*.test", "a.test/path", ""])(
    "cannot allow %j",
    (host) => {
      expect(() => parseCommand(`repo network allow ${host}`, COMMANDS)).toThrow(/cannot be allowed|Name from 1/);
    },
  );

  it("leaves a sentence to the model", () => {
    expect(parseCommand("repo network is slow today", COMMANDS).name).toBe("ask");
  });
});

describe("a run whose sandbox blocked hosts", () => {
  beforeEach(() => hostsOf("acme/shop").recordBlocked(["cdn.test", "127.0.0.1:81"]));

  it("names them once in its result, and offers a button for each name", async () => {
    const task = withBlockedHosts({
      run: ({ emit }) => (emit({ type: "reply", reply: 0, text: "Done." }), { data: { verified: true } }),
    });
    expect((await task.run(contextOf("fix it"))).data).toEqual({
      verified: true,
      blockedHosts: ["cdn.test", "127.0.0.1:81"],
    });
    expect(view.replies[0].text).toMatch(/^Done\.\n\n⚠️ The sandbox blocked `cdn.test`, `127.0.0.1:81`\./);
    expect((await task.run(contextOf("fix it"))).data).toEqual({ verified: true });
    expect(started).toEqual(["repo network request cdn.test acme/shop"]);
  });

  it("names them in its error", async () => {
    const task = withBlockedHosts({ run: () => Promise.reject(new JumpseatError("settings", "`setup` failed.")) });
    await expect(task.run(contextOf("fix it"))).rejects.toMatchObject({
      code: "settings",
      message: expect.stringMatching(/^`setup` failed\.\n\n.*`cdn.test`/),
    });
  });
});
