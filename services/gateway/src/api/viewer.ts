import { timingSafeEqual } from "node:crypto";
import type { Settings } from "@jumpseat/config";
import { JumpseatError, sha256, type RequestService, type Requester, type RunEntry } from "@jumpseat/core";
import type { Store } from "@jumpseat/store";
import type { FastifyRequest } from "fastify";

export interface WebOptions {
  settings: Settings;
  store: Store;
  requestService: RequestService;
}

/** The authenticated caller of an HTTP request. An administrator can see everyone's runs. */
export interface Viewer {
  requester: Requester;
  admin: boolean;
}

export const API_REQUESTER: Requester = { id: "api", kind: "operator", name: "the API" };

/** Returns the caller that the authentication hook in http/web.ts attached to the request. */
export function viewerOf(request: FastifyRequest): Viewer {
  return request.getDecorator<Viewer>("viewer");
}

/** Returns the run if the caller may see it. Another user's run gets the same 404 as one that does not exist. */
export function requireVisibleRun<Run extends RunEntry>(request: FastifyRequest, run: Run | undefined): Run {
  const { requester, admin } = viewerOf(request);
  if (run && (admin || run.order.request.requester.id === requester.id)) return run;
  throw new JumpseatError("not_found", "There is no such run. It may have expired.");
}

/** Compares in constant time. Hashing first gives both sides the equal length that `timingSafeEqual` needs. */
export function matchesToken(given: string, token: string | undefined): boolean {
  return token !== undefined && timingSafeEqual(Buffer.from(sha256(given)), Buffer.from(sha256(token)));
}

export function authenticateBearer({ headers }: FastifyRequest, token: string | undefined): Viewer {
  if (!token) throw new JumpseatError("not_found", "The API is off. Set JUMPSEAT_API_TOKEN to turn it on.");
  if (matchesToken(/^Bearer +(\S+)$/i.exec(headers.authorization ?? "")?.[1] ?? "", token))
    return { requester: API_REQUESTER, admin: true };
  throw new JumpseatError("unauthorized", "Send the header `Authorization: Bearer <JUMPSEAT_API_TOKEN>`.");
}
