import { z } from "zod";
import { app } from "./app.ts";
import { handler, joinedChannel } from "./method.ts";
import { fromJson, parseOrThrow } from "./api-error.ts";

export const getUploadUrl = handler(
  z.object({ filename: z.string().min(1), length: z.coerce.number().int().positive() }),
  ({ filename }, { files }) => files.expect(filename),
);

const uploadsSchema = z.array(z.object({ id: z.string() })).min(1);

export const completeUpload = handler(
  z.object({ files: z.unknown(), channel_id: z.string().optional(), thread_ts: z.string().optional() }),
  ({ channel_id: channel, thread_ts: thread, ...args }, { workspace, files }) => {
    const uploads = parseOrThrow(uploadsSchema, fromJson(args.files, "invalid_arguments"), "invalid_arguments");
    if (channel) joinedChannel(workspace, channel);
    const described = uploads.map(({ id }) => {
      const file = files.complete(id);
      if (channel) files.share(id, { channel, thread, name: file.name, content: file.content.toString() });
      return files.host(file, id);
    });
    const author = { user: app.botUserId, botId: app.botId };
    if (channel) workspace.post({ ...author, channel, thread, files: described }, { text: "", blocks: [] });
    return { files: described };
  },
);

export const deleteFile = handler(z.object({ file: z.string() }), ({ file }, { files }) => {
  files.delete(file);
  return {};
});
