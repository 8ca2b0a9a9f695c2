import { z } from "zod";
import { handler } from "./method.ts";
import { FakeSlackError } from "./api-error.ts";

export const info = handler(z.object({ user: z.string() }), ({ user: id }, { workspace }) => {
  if (!/^[UW]\w+$/.test(id)) throw new FakeSlackError("user_not_found");
  const name = workspace.nameOf(id);
  return { user: { id, name, real_name: name, profile: { display_name: name, real_name: name } } };
});
