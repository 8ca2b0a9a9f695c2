import { once } from "node:events";
import { createServer } from "node:http";
import { expect, it, onTestFinished } from "vitest";
import { freePort } from "../../../../test/support/redis.ts";
import { checkPort } from "./port.ts";

const host = "127.0.0.1";

it("passes a free port, and leaves it free", async () => {
  const port = await freePort();
  const free = { grade: "good", text: `${host}:${port} is free` };
  expect([await checkPort({ host, port }), await checkPort({ host, port })]).toEqual([free, free]);
});

it.each([
  ['{"ready":false,"redis":"unreachable"}', "good", "Jumpseat is running"],
  ['{"ready":true}', "failure", "another program is using it. Change PORT"],
  ["<html>", "failure", "another program"],
  [undefined, "failure", "another program"],
])("judges a port that answers %s", async (body, grade, text) => {
  const server = createServer((_, response) => (body ? response.end(body) : response.destroy())).listen(0, host);
  onTestFinished(() => void server.close());
  await once(server, "listening");
  expect(await checkPort({ host, port: server.address().port })).toEqual({
    grade,
    text: expect.stringContaining(text),
  });
});
