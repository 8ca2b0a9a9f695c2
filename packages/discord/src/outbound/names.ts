import { Routes } from "discord-api-types/v10";
import { z } from "zod";
import type { DiscordApi } from "../client.ts";
import { mentionsIn, withUsers, type Mention, type NameLookup } from "../messages/markup.ts";
import { userSchema, type DiscordPost } from "../messages/schemas.ts";

/** Each user or channel takes one call, out of the 50 a second that the whole bot has. */
const MAX_LOOKUPS = 20;

const channelSchema = z.object({ name: z.string().nullish(), guild_id: z.string().optional() });
const rolesSchema = z.array(z.object({ id: z.string(), name: z.string() }));

/**
 * Looks up the names that these messages mention but do not carry: roles, channels, and users inside embeds. A lookup
 * that fails leaves its name unknown.
 */
export async function readNames(api: DiscordApi, channel: string, posts: DiscordPost[]): Promise<NameLookup> {
  const users = posts.flatMap(({ author, mentions }) => [author, ...mentions]);
  const carried = withUsers(() => undefined, users);
  const missing = mentionsIn(JSON.stringify(posts.toReversed())).filter((mention) => !carried(mention));
  if (missing.length === 0) return carried;

  const read = <T>(schema: z.ZodType<T>, route: `/${string}`): Promise<T | undefined> =>
    api.get(route).then(
      (body) => schema.safeParse(body).data,
      () => undefined,
    );
  const guild = (await read(channelSchema, Routes.channel(channel)))?.guild_id;
  const names = new Map<string, string | null | undefined>();

  async function readRoles(): Promise<void> {
    if (!guild || !missing.some(({ kind }) => kind === "role")) return;
    for (const { id, name } of (await read(rolesSchema, Routes.guildRoles(guild))) ?? []) names.set(`role ${id}`, name);
  }

  async function readOne({ kind, id }: Mention): Promise<void> {
    if (kind === "user") return void names.set(`user ${id}`, (await read(userSchema, Routes.user(id)))?.name);
    const found = await read(channelSchema, Routes.channel(id));
    // The bot may be on other servers, whose channels are not for this one to see.
    if (guild && found?.guild_id === guild) names.set(`channel ${id}`, found.name);
  }

  const singles = missing.filter(({ kind }) => kind !== "role").slice(0, MAX_LOOKUPS);
  await Promise.all([readRoles(), ...singles.map(readOne)]);
  return withUsers(({ kind, id }) => names.get(`${kind} ${id}`) ?? undefined, users);
}
