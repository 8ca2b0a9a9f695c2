import type { IncomingHttpHeaders } from "node:http";

export interface HttpCall {
  method: string;
  path: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  /** The credential in the Authorization header, without its scheme. */
  token?: string;
  body: Buffer;
  /** `performance.now()` on arrival. */
  at: number;
  /** Set once the call has been answered. */
  status?: number;
}
