import { ChannelType } from "discord-api-types/v10";
import { expect, it } from "vitest";
import { existingThread } from "../outbound/posts.ts";
import { placeOf } from "./places.ts";

it.each([
  ["a message in a channel", { id: "1", type: ChannelType.GuildText }, undefined],
  ["a message in a thread", { id: "2", type: ChannelType.PublicThread, parent_id: "1" }, "2"],
  ["the first message of a forum post", { id: "7", type: ChannelType.PublicThread, parent_id: "1" }, "7"],
  ["a direct message", { id: "3", type: ChannelType.DM }, "3"],
])("starts a thread only where there is none: %s", (_, channel, thread) => {
  expect(existingThread(placeOf(channel, { post: "7" }, "7"))).toBe(thread);
});

it("marks a private thread, whose readers are not those of its channel", () => {
  const places = [ChannelType.PrivateThread, ChannelType.PublicThread].map((type) =>
    placeOf({ id: "2", type, parent_id: "1" }, {}),
  );
  expect(places.map(({ privateThread }) => privateThread)).toEqual([true, undefined]);
});
