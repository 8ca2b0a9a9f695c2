import { RequestError } from "@octokit/request-error";
import { expect, it } from "vitest";
import { explainFailure } from "./failures.ts";

it.each([
  ["self-signed certificate in certificate chain", /not trusted.*NODE_EXTRA_CA_CERTS\.$/],
  ["getaddrinfo ENOTFOUND github.acme.test", /not found.*GITHUB_API_URL and DNS\.$/],
  ["connect ECONNREFUSED 127.0.0.1:3128", /cannot connect.*GITHUB_API_URL and any HTTPS_PROXY/],
  ["other side closed", /Try again in a minute\.$/],
])("says to try again only if a connection's failure can pass: %s", (reason, advice) => {
  // Octokit reports a failed connection as a 500 with no response.
  const error = new RequestError(reason, 500, { request: { method: "GET", url: "/", headers: {} } });
  expect(explainFailure(error, "acme/shop#1", false).message).toMatch(advice);
});
