import { expect, it } from "vitest";
import { explainFailure, SessionFailure } from "./failures.ts";

const KEY = "0f3a9c1d77e2";
const URL = "http://llm.internal:8080/v1";
const provider = (type = "openai") => ({ kind: "provider", provider: { type, url: URL, key: KEY } });
const SEAT = { kind: "shared seat", token: "github_pat_11ABCDEFG" };

/** A failure as the runtime reports it: `body` is the response's `error` object, or its raw text. */
function explain(status, body, credential = provider()) {
  const text = typeof body === "string" ? body : JSON.stringify(body);
  return explainFailure(new SessionFailure(`${status} at ${URL}`, "query", status, text), credential);
}

it.each([
  [429, { message: "You exceeded your current quota.", code: "insufficient_quota" }, /out of credit.*PROVIDER_KEY/],
  [400, { type: "error", error: { message: "Your credit balance is too low." } }, /out of credit/],
  [402, { code: 402, message: "This request requires more credits." }, /out of credit/],
  [403, { message: "Key limit exceeded (total limit)." }, /out of credit/],
  [403, { message: "Country, region, or territory not supported" }, /JUMPSEAT_PROVIDER_KEY.*network/],
  [400, [{ error: { message: "API key not valid." } }], /refused its key/],
  [404, { message: "The model `gpt-9` does not exist", code: "model_not_found" }, /no such model\. .*JUMPSEAT_MODEL/],
  [404, { type: "not_found_error", message: "model: claude-9" }, /no such model\. /],
  [404, { error: 'model "qwen9" not found, try pulling it first' }, /no such model\. /],
  [400, { message: "acme/x is not a valid model ID" }, /no such model\. /],
  [404, "404 page not found", /no API at that address.*JUMPSEAT_PROVIDER_URL, which usually ends in `\/v1`/],
  [400, { message: "Unsupported value: 'temperature' does not support 0" }, /JUMPSEAT_PROVIDER_MODEL_ID/],
  [400, { message: "Tools are not supported in /v1/chat/completions. Use /v1/responses." }, /JUMPSEAT_PROVIDER_API/],
  [400, { message: "gemma3:4b does not support tools" }, /cannot call tools/],
  [400, { message: "The response was filtered.", code: "content_filter" }, /content filter.*Reword/],
  [403, { message: "This model requires moderation. Your input was flagged." }, /content filter/],
  [429, { message: "Request too large for gpt-4o on tokens per min" }, /Ask for less/],
  [429, { message: "Rate limit exceeded: free-models-per-day" }, /spent until it renews/],
  [400, { message: "Roles must alternate." }, /refused the request \(HTTP 400\)/],
  [422, { detail: "Field required" }, /refused the request \(HTTP 422\)/],
])("names the cause of a permanent %i, %j, and quotes the provider", (status, body, cause) => {
  const { message } = explain(status, body);
  expect(message).toMatch(cause);
  expect(message).toMatch(/ The provider said: `.+`$/);
  expect(message).not.toMatch(/try again/i);
});

it.each([
  [429, { message: "Rate limit reached for requests", code: "rate_limit_exceeded" }],
  [429, [{ error: { message: "You exceeded your current quota. Please retry in 37s.", code: 429 } }]],
  [500, { message: "The model runner was not found" }],
  [529, { message: "Overloaded" }],
  [408, { message: "Timed out" }],
])("says to try again after a passing %i, %j", (status, body) => {
  expect(explain(status, body).message).toContain("Try again in a minute.");
});

it("names the URL when the address is not a model's API, and quotes no web page", () => {
  expect(explain(405, "<html>Not allowed</html>", provider("anthropic")).message).toMatch(
    /URL, which has no `\/v1`\.$/,
  );
  for (const said of ["Could not connect to local model provider at http://x:443/v1.", "fetch failed"])
    expect(explainFailure(new Error(said), provider()).message).toMatch(/cannot be reached.*JUMPSEAT_PROVIDER_URL/);
});

it("quotes a provider as one short line of literal text, with no secret", () => {
  const said = `\`<!channel>\`\n${KEY} sk-proj-ab***cd at ${URL}/x, llm.internal:8080 or https://me:pw@a.test/b?key=1 `;
  const { message } = explain(400, { message: said + "x".repeat(5000) });
  expect(message).toContain("`` `<!channel>` [hidden] [hidden] at [hidden]/x, [hidden] or https://a.test/b xxx");
  expect(message.length).toBeLessThan(700);
  expect(explain(401, { message: "Incorrect API key provided: 0f3a****77e2" }).message).not.toContain("0f3a");
});

it.each(["shared seat", "own seat"])("names both causes when Copilot refuses the %s", (kind) => {
  expect(explain(401, "unauthorized", { ...SEAT, kind })).toMatchObject({
    code: "no_model",
    message: expect.stringMatching(/expired.*Copilot Requests/),
  });
  expect(explain(403, "unauthorized", { ...SEAT, kind })).toMatchObject({
    code: "no_subscription",
    message: expect.stringMatching(/no GitHub Copilot subscription.*Copilot CLI policy/),
  });
});

it("tells a seat's spent quota from a model that it lacks", () => {
  expect(explain(402, { message: "You have no quota" }, SEAT).message).toContain("quota is spent until it renews");
  expect(explain(400, { code: "model_not_supported" }, SEAT).message).toMatch(/no such model.*JUMPSEAT_MODEL\.$/);
});
