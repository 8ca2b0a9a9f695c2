import { createHmac } from "node:crypto";
import { app } from "./app.ts";
import { ACK_TIMEOUT_MS, type Acknowledgement, type FakeSlackEnvelope } from "./envelope.ts";

function encode({ type, payload }: FakeSlackEnvelope): { contentType: string; body: string } {
  if (type === "events_api") return { contentType: "application/json", body: JSON.stringify(payload) };
  const form = new URLSearchParams();
  if (type === "interactive") form.set("payload", JSON.stringify(payload));
  else for (const [name, value] of Object.entries(payload)) form.set(name, String(value));
  return { contentType: "application/x-www-form-urlencoded", body: form.toString() };
}

export async function sendSigned(url: string, envelope: FakeSlackEnvelope): Promise<Acknowledgement> {
  const { contentType, body } = encode(envelope);
  const timestamp = String(Math.floor(Date.now() / 1000));
  const signature = createHmac("sha256", app.signingSecret).update(`v0:${timestamp}:${body}`).digest("hex");
  const isRetry = envelope.type === "events_api" && envelope.retry > 0;
  try {
    const response = await fetch(url, {
      method: "POST",
      headers: {
        "content-type": contentType,
        "x-slack-request-timestamp": timestamp,
        "x-slack-signature": `v0=${signature}`,
        ...(isRetry && { "x-slack-retry-num": String(envelope.retry), "x-slack-retry-reason": "http_timeout" }),
      },
      body,
      signal: AbortSignal.timeout(ACK_TIMEOUT_MS),
    });
    const text = await response.text();
    if (!response.ok || !text) return { acknowledged: response.ok };
    const isJson = response.headers.get("content-type")?.startsWith("application/json");
    return { acknowledged: true, body: isJson ? JSON.parse(text) : { text } };
  } catch {
    // Slack treats a refused connection, a timeout and a malformed response alike.
    return { acknowledged: false };
  }
}
