import { createHash } from "node:crypto";

export const app = {
  /** The application's id, which is also its bot user's id. */
  id: "900000000000000001",
  guild: "900000000000000002",
  /** The role that Discord makes for the bot, under the bot's name. */
  role: "900000000000000003",
  owner: "900000000000000004",
  token: "stand-in.discord.token",
};

const EPOCH = 1_420_070_400_000n;
let last = 0n;

/** Returns a new snowflake id. Ids increase strictly, and encode the current time as Discord's do. */
export function nextId(): string {
  const now = (BigInt(Date.now()) - EPOCH) << 22n;
  last = now > last ? now : last + 1n;
  return String(last);
}

/** Returns the id that something created `ageMs` ago would have. */
export function pastId(ageMs: number): string {
  return String(BigInt(nextId()) - (BigInt(ageMs) << 22n));
}

/** Returns the time that an id encodes, in ISO 8601. */
export function timeOf(id: string): string {
  return new Date(Number((BigInt(id) >> 22n) + EPOCH)).toISOString();
}

/** Maps a test name such as `U2` or `C10` to a stable numeric id. A numeric id is returned unchanged. */
export function idOf(name: string): string {
  if (/^\d+$/.test(name)) return name;
  return String(10n ** 17n + BigInt(createHash("sha256").update(name).digest().readUIntBE(0, 6)));
}
