import { JumpseatError, messageOf } from "@jumpseat/core";
import { ReplyError, type Redis } from "ioredis";
import { keys, PREFIX } from "./keys.ts";

interface Probe {
  /** What the user needs a right to, besides the command. */
  uses?: "keys" | "channels";
  command: [name: string, ...args: string[]];
}

interface ProbeResult extends Probe {
  /** Redis's error reply, or an empty string. */
  error: string;
}

/** No run has this id, so the probes change nothing and notify nobody. */
const UNUSED = keys.run("probe");

/** The ACL rules for every command that Jumpseat and BullMQ use. None of them can empty or reconfigure the server. */
const COMMAND_RULES = [
  ..."string hash list set sortedset stream scripting pubsub transaction".split(" ").map((name) => `+@${name}`),
  ..."del exists info persist pexpire pexpireat ping pttl rename scan select time type unlink"
    .split(" ")
    .map((name) => `+${name}`),
].join(" ");

/** One command of each kind that an ACL commonly withholds. */
const PROBES: Probe[] = [
  { command: ["info", "server"] },
  { command: ["ping"] },
  { command: ["time"] },
  // The two keys are in different hash slots, which every kind of cluster refuses.
  { uses: "keys", command: ["eval", "return 1", "2", UNUSED, keys.events("probe")] },
  { uses: "keys", command: ["evalsha", "0".repeat(40), "1", UNUSED] },
  ...["get", "hlen", "llen", "scard", "zcard", "xlen", "exists", "del"].map((name): Probe => ({
    uses: "keys",
    command: [name, UNUSED],
  })),
  // Redis checks the user's rights before it rejects the timeout, so this does not block.
  { uses: "keys", command: ["bzpopmin", UNUSED, "-1"] },
  { uses: "channels", command: ["publish", UNUSED, ""] },
  // Last, because a subscribed connection accepts few other commands.
  { uses: "channels", command: ["subscribe", UNUSED] },
];

/**
 * Throws a `settings` error if the server is a cluster, or if its user lacks a right that Jumpseat needs. Such a server
 * accepts the connection, and would fail only in the middle of a run.
 */
export async function checkServer(redis: Redis): Promise<void> {
  const results = await runProbes(redis);
  if (results.some(({ error }) => /^(CROSSSLOT|MOVED|ASK|CLUSTERDOWN)\b/.test(error))) {
    throw new JumpseatError(
      "settings",
      "REDIS_URL names a Redis cluster, which Jumpseat cannot use. Point it at a server with cluster mode off " +
        "(`cluster-enabled no`), or unset it to use a private Redis.",
    );
  }
  const missing = [
    missingCommands(results),
    missingPattern(results, "keys"),
    missingPattern(results, "channels"),
  ].flatMap((right) => right ?? []);
  if (missing.length === 0) return;
  const name = redis.options.username ?? "";
  const user = /^[\w.@-]*$/.test(name) ? name || "default" : JSON.stringify(name);
  throw new JumpseatError(
    "settings",
    `The Redis user in REDIS_URL may not use ${missing.map(({ what }) => what).join(", nor ")}. ` +
      `Run this in redis-cli as an administrator, and add it to the server's ACL file if it has one:\n` +
      `ACL SETUSER ${user} ${missing.map(({ rules }) => rules).join(" ")}`,
  );
}

/** Uses a connection of its own, since the last probe subscribes. */
async function runProbes(redis: Redis): Promise<ProbeResult[]> {
  const connection = redis
    .duplicate({ enableOfflineQueue: true, enableReadyCheck: false, retryStrategy: () => null })
    .on("error", () => undefined);
  const run = async (probe: Probe): Promise<ProbeResult> => {
    try {
      await connection.call(...probe.command);
      return { ...probe, error: "" };
    } catch (error) {
      if (!(error instanceof ReplyError)) throw error;
      return { ...probe, error: messageOf(error) };
    }
  };
  return Promise.all(PROBES.map(run)).finally(() => connection.disconnect());
}

interface MissingRight {
  what: string;
  /** The ACL rules that grant it. They take away nothing that the user can do, since others may share that user. */
  rules: string;
}

const isDenied = ({ error }: ProbeResult): boolean => error.startsWith("NOPERM");
const isCommandDenied = (result: ProbeResult): boolean => isDenied(result) && result.error.includes("to run the");

function missingCommands(results: ProbeResult[]): MissingRight | undefined {
  const names = results.filter(isCommandDenied).map(({ command }) => command[0].toUpperCase());
  if (names.length === 0) return undefined;
  // INFO is the only one in `@dangerous`. Any other denial may stand for commands that no probe covers.
  if (names.join() === "INFO") return { what: "the command INFO", rules: "+info" };
  return { what: `commands such as ${names.slice(0, 3).join(", ")}`, rules: COMMAND_RULES };
}

function missingPattern(results: ProbeResult[], kind: "keys" | "channels"): MissingRight | undefined {
  const right = { what: `the ${kind} ${PREFIX}*`, rules: `${kind === "keys" ? "~" : "&"}${PREFIX}*` };
  const conclusive = results.filter((result) => result.uses === kind && !isCommandDenied(result));
  // With every command denied, the user's patterns are unknown. Redis refuses to add one after `*`, so they are reset.
  if (conclusive.length === 0) return { ...right, rules: `reset${kind} ${right.rules}` };
  return conclusive.some(isDenied) ? right : undefined;
}
