import { z } from "zod";
import { handler, requireScope } from "./method.ts";
import { FakeSlackError } from "./api-error.ts";

export const info = handler(z.object({ user: z.string() }), ({ user: id }, { workspace }) => {
  if (!/^[UW]\w+$/.test(id)) throw new FakeSlackError("user_not_found");
  const name = workspace.nameOf(id);
  const tz = workspace.timeZones.get(id);
  return { user: { id, name, tz, real_name: name, profile: { display_name: name, real_name: name } } };
});

export const listGroups = handler(z.object({}), (_, { workspace }) => {
  requireScope(workspace, "usergroups:read");
  return { usergroups: [...workspace.groups].map(([id, handle]) => ({ id, handle, name: handle })) };
});
