import http from "node:http";
import https from "node:https";
import { proxyVariables } from "@jumpseat/core";
import { startModel, startProxy } from "@jumpseat/fakes";
import { getGlobalDispatcher, setGlobalDispatcher } from "undici";
import { expect, it, onTestFinished } from "vitest";
import { useProxy } from "./proxy.ts";

it("forwards plain HTTP with a user name that has no password, and leaves NO_PROXY's hosts alone", async () => {
  const [model, proxy] = await Promise.all([startModel(), startProxy({ credentials: "token:" })]);
  const before = [getGlobalDispatcher(), proxyVariables(process.env), http.request, https.request];
  onTestFinished(async () => {
    setGlobalDispatcher(before[0]);
    Object.assign(process.env, before[1]);
    [http.request, https.request] = before.slice(2);
    await Promise.all([model.close(), proxy.close()]);
  });
  proxy.routes.set("model.test:80", model.port);
  await useProxy({ http_proxy: proxy.url.replace("//", "//token:@"), no_proxy: "127.0.0.1" });

  const headers = { authorization: `Bearer ${model.providerKey}` };
  for (const url of ["http://model.test", model.url])
    expect((await fetch(`${url}/v1/models`, { headers })).status).toBe(200);
  expect([proxy.forwarded, proxy.refused]).toEqual([["model.test:80"], []]);
});
