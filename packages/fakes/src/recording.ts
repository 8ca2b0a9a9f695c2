import { appendFileSync } from "node:fs";
import type { ServerResponse } from "node:http";
import type { HttpCall } from "./http-call.ts";

export interface RecordedBody {
  contentType: string;
  text: string;
}

/** One line of a recording, which `scripts/check-spec.ts` checks against a service's specification. */
export interface Exchange {
  method: string;
  path: string;
  query: [string, string][];
  request: RecordedBody;
  status: number;
  response: RecordedBody;
}

/** If RECORD_FAKES names a file, appends this call and its answer to it when the answer ends. */
export function record(call: HttpCall, response: ServerResponse): void {
  const file = process.env.RECORD_FAKES;
  if (!file) return;
  const chunks: Uint8Array[] = [];
  // Once any header has been set, `getHeader` also sees those that are passed to `writeHead`.
  response.setHeader("x-recorded", "true");
  for (const name of ["write", "end"] as const) {
    const original = response[name].bind(response) as (...args: unknown[]) => unknown;
    Object.assign(response, {
      [name](chunk: unknown, ...rest: unknown[]): unknown {
        if (typeof chunk === "string" || chunk instanceof Uint8Array) chunks.push(Buffer.from(chunk));
        return original(chunk, ...rest);
      },
    });
  }
  response.once("finish", () => {
    const exchange: Exchange = {
      method: call.method,
      path: call.path,
      query: [...call.query],
      request: { contentType: call.headers["content-type"] ?? "", text: String(call.body) },
      status: response.statusCode,
      response: { contentType: String(response.getHeader("content-type") ?? ""), text: String(Buffer.concat(chunks)) },
    };
    appendFileSync(file, `${JSON.stringify(exchange)}\n`);
  });
}
