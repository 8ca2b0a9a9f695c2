import { expect, it } from "vitest";
import { explainConnectionFailure } from "./connection-failure.ts";
import { GitFailure } from "./git.ts";

const explain = (reason) =>
  explainConnectionFailure(new GitFailure(128, `fatal: unable to access 'https://github.test/a/b.git/': ${reason}`));

it.each([
  ["CONNECT tunnel failed, response 407", "HTTPS_PROXY"],
  ["SSL certificate problem: unable to get local issuer certificate", "GIT_SSL_CAINFO"],
  ["server certificate verification failed. CAfile: none CRLfile: none", "GIT_SSL_CAINFO"],
])("names the setting for: %s", (reason, setting) => {
  expect(explain(reason)).toMatchObject({ code: "settings", message: expect.stringContaining(setting) });
});

it("leaves a passing failure to the caller", () => {
  expect(explain("Recv failure: Connection reset by peer")).toBeUndefined();
});
