import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { sh, useWorktrees } from "../../../../test/support/worktrees.ts";
import { createCgroup, delegatedCgroup } from "./cgroup.ts";
import { describeSupport } from "./diagnose.ts";

const shop = useWorktrees({ "a.txt": "a\n" });
const ended = (limit) => ({ exitCode: 137, output: expect.stringContaining(`[Ended at the limit of ${limit}`) });
const caps = { commandMegabytes: 100, commandProcesses: 40, worktreeMegabytes: 5 };

describe("a command", () => {
  it("is ended when its processes together use too much memory, but may reserve more", async () => {
    const tree = await shop.worktree({ commandMegabytes: 100 });
    await sh(tree, "node -e 'kept = Buffer.alloc(1e9); setTimeout(() => {}, 600)'");
    const hold = "(setsid node -e 'kept = Buffer.alloc(6e7, 1); setTimeout(() => {}, 6e4)' &)";
    expect(await tree.run(`${hold}; ${hold}; sleep 60`)).toMatchObject(ended("100 MB of memory (limits.commandMega"));
  });

  it("is ended when it has too many processes, and has an rlimit above the cap", async () => {
    const tree = await shop.worktree({ commandProcesses: 20 });
    expect(await tree.run("for i in $(seq 25); do sleep 60 & done; wait")).toMatchObject(ended("20 processes"));
    expect(await sh(tree, "ulimit -Hu")).toBe("40");
  });

  it.each(["big", "~/big", "/tmp/big", ".git/big"])(
    "is ended when %s fills the disk, and can be undone",
    async (to) => {
      const tree = await shop.worktree({ worktreeMegabytes: 2 });
      expect(await tree.run(`head -c 3000000 /dev/urandom > ${to}; sleep 60`)).toMatchObject(ended("2 MB of disk"));
      await sh(tree, "ls");
      await sh(tree, `rm ${to}`);
    },
  );

  it("fails if it filled the disk before the first poll, as setup does here", async () => {
    const setup = "head -c 3000000 /dev/urandom > big";
    await expect(shop.worktree({ worktreeMegabytes: 2 }, setup)).rejects.toThrow("limit of 2 MB of disk");
  });
});

// Plain folders play the cgroup file system, which a test may not change.
describe("a cgroup", () => {
  function hostWith(own) {
    const [root, folder] = [shop.folder(), join(shop.folder(), "sys/fs/cgroup/jumpseat.service")];
    for (const path of [join(root, "proc/self"), folder]) mkdirSync(path, { recursive: true });
    writeFileSync(join(root, "proc/self/cgroup"), `0::${own}\n`);
    return { root, folder, control: join(folder, "cgroup.subtree_control") };
  }

  it("is used only if it is delegated, and its controllers can be enabled", async () => {
    expect(await delegatedCgroup(hostWith("/jumpseat.service/other").root)).toEqual({});
    const { root, folder, control } = hostWith("/jumpseat.service/jumpseat-worker");
    expect(await delegatedCgroup(root)).toEqual({ failureReason: expect.stringContaining(control) });
    writeFileSync(control, "");
    expect(await delegatedCgroup(root)).toEqual({ folder });
    expect(readFileSync(control, "utf8")).toBe("+memory +pids");
  });

  it("gets the caps and the command, and says which cap was reached", async () => {
    const { launcher, exceededCap } = await createCgroup(shop.folder(), caps);
    const file = (name) => join(launcher.at(-1), name);
    const pid = execFileSync(launcher[0], [...launcher.slice(1), "sh", "-c", "echo $$"], { encoding: "utf8" });
    const written = ["cgroup.procs", "memory.max", "pids.max"].map((name) => readFileSync(file(name), "utf8"));
    expect(written).toEqual([pid, "104857600", "40"]);
    writeFileSync(file("memory.events"), "max 12\noom 0\noom_kill 1\n");
    writeFileSync(file("pids.events"), "max 0\n");
    expect(await exceededCap()).toBeUndefined();
    writeFileSync(file("pids.events"), "max 3\n");
    expect(await exceededCap()).toBe("commandProcesses");
    writeFileSync(file("memory.events"), "max 12\noom 1\noom_kill 1\n");
    expect(await exceededCap()).toBe("commandMegabytes");
    await expect(createCgroup(join(shop.folder(), "gone"), caps)).rejects.toThrow("check the delegation");
  });
});

it.each([
  [
    { cgroup: { folder: "/x" } },
    caps,
    "good",
    "memory (cgroup), 40 processes and threads (cgroup), 5 MB of disk (polled)",
  ],
  [{ hasRlimit: true }, caps, "good", "memory (polled), 40 processes and threads (polled, with an rlimit)"],
  [{ canPoll: false }, caps, "warning", "100 MB of memory (not enforced)"],
  [{ canPoll: false }, { worktreeMegabytes: 5 }, "good", "limits.commandMegabytes is off"],
  [{ cgroup: { failureReason: "EROFS" } }, caps, "warning", "cgroup cannot be used: EROFS"],
])("doctor describes the caps on a host with %j", (host, caps, grade, text) => {
  const found = describeSupport(caps, { cgroup: {}, canPoll: true, hasRlimit: false, ...host });
  expect(found.grade).toBe(grade);
  expect(Object.values(found).join()).toContain(text);
});
