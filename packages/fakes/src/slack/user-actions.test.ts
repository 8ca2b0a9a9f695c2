import { verifySlackRequest } from "@slack/bolt";
import { LogLevel, SocketModeClient } from "@slack/socket-mode";
import { afterEach, beforeEach, expect, onTestFinished, test } from "vitest";
import { serve } from "../http.ts";
import { type FakeSlack, startSlack } from "./index.ts";

interface Received {
  ack: (payload?: object) => Promise<void>;
  body: { response_url: string; event_id: string; event: object };
  retry_num?: number;
}

let slack: FakeSlack;
let clients: SocketModeClient[];

async function connect(answer: (received: Received) => unknown = ({ ack }) => ack()): Promise<Received[]> {
  const { SLACK_APP_TOKEN: appToken = "", SLACK_API_URL: slackApiUrl } = slack.env("socket");
  const client = new SocketModeClient({ appToken, clientOptions: { slackApiUrl }, logLevel: LogLevel.ERROR });
  const all: Received[] = [];
  client.on("slack_event", (received: Received) => {
    all.push(received);
    answer(received);
  });
  clients.push(client);
  await client.start();
  return all;
}

beforeEach(async () => {
  slack = await startSlack();
  clients = [];
});
afterEach(async () => {
  await Promise.all(clients.map((client) => client.disconnect()));
  await slack.close();
});

test("a command is answered by its acknowledgement, and five times by its response URL", async () => {
  const received = await connect(({ ack }) => ack({ text: "On it" }));
  expect(await slack.command("help", { user: "U2" })).toMatchObject({ acknowledged: true, body: { text: "On it" } });

  const statuses = [];
  for (const text of "abcdef") {
    const response = await fetch(received[0].body.response_url, { method: "POST", body: JSON.stringify({ text }) });
    statuses.push(response.status);
  }
  expect(statuses).toEqual([200, 200, 200, 200, 200, 404]);
  expect(slack.ephemeral).toEqual(["On it", ..."abcde"].map((text) => ({ user: "U2", channel: "C1", text })));
});

test("events go to connections round-robin, and a retry is the same event", async () => {
  const [one, two] = [await connect(), await connect()];
  expect(slack.connections).toBe(2);
  const { ts, redeliver } = await slack.mention("hi");
  await redeliver();

  expect(one).toMatchObject([{ retry_num: 0, body: { event: { type: "app_mention", ts, text: "<@UBOT> hi" } } }]);
  expect(two).toMatchObject([{ retry_num: 1, body: one[0].body }]);
});

test("Slack gives up on an event that is not acknowledged", async () => {
  const received = await connect(() => undefined);
  expect(await slack.directMessage("hi")).toMatchObject({ acknowledged: false, channel: "DU1" });
  expect(received).toMatchObject([{ body: { event: { type: "message", channel_type: "im" } } }]);
});

test("a client reconnects after its socket is dropped", { timeout: 20_000 }, async () => {
  await connect();
  slack.dropSockets();
  expect(slack.connections).toBe(0);
  await expect.poll(() => slack.connections, { timeout: 15_000 }).toBe(1);
  expect(await slack.mention("hi")).toMatchObject({ acknowledged: true });
});

test("over HTTP, commands are forms and events are JSON, with signatures that Bolt accepts", async () => {
  const app = await serve(({ headers, body }) => {
    verifySlackRequest({
      signingSecret: slack.env("http").SLACK_SIGNING_SECRET,
      body: body.toString(),
      headers: {
        "x-slack-signature": String(headers["x-slack-signature"]),
        "x-slack-request-timestamp": Number(headers["x-slack-request-timestamp"]),
      },
    });
    return { json: { text: "Seen" } };
  });
  onTestFinished(() => app.close());
  slack.requestUrl = app.url;

  expect(await slack.command("a &amp; é")).toMatchObject({ acknowledged: true });
  expect(await slack.event({ type: "message" }, { eventId: "Ev1", retry: 2 })).toMatchObject({ acknowledged: true });

  const [command, event] = app.calls;
  expect(new URLSearchParams(command.body.toString()).get("text")).toBe("a &amp; é");
  expect(JSON.parse(event.body.toString())).toMatchObject({ event_id: "Ev1" });
  expect(event.headers["x-slack-retry-num"]).toBe("2");
  expect(slack.ephemeral).toEqual([{ user: "U1", channel: "C1", text: "Seen" }]);
});
