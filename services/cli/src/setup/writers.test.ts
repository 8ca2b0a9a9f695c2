import { expect, it } from "vitest";
import { checkWriters } from "./writers.ts";

it.each([
  [[], { token: "t" }, "warning", /GITHUB_CLIENT_ID, or add people to access\.admins/],
  [["slack:U1"], {}, "warning", /or set GITHUB_TOKEN or GITHUB_APP_ID\.$/],
  [["slack:U1"], { app: {} }, "good", /^1 administrator$/],
  [[], { signIn: {} }, "good", /signs in/],
])("with the administrators %o and %o, gives a %s", (admins, github, grade, text) => {
  expect(checkWriters({ access: { admins }, github })).toEqual({ grade, text: expect.stringMatching(text) });
});
