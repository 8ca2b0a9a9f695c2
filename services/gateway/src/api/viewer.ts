import { createHash, timingSafeEqual } from "node:crypto";
import { JumpseatError, type Requester } from "@jumpseat/core";
import type { FastifyRequest } from "fastify";

/** Who is calling. An administrator sees everyone's runs. */
export interface Viewer {
  requester: Requester;
  admin: boolean;
}

/** Throws for a caller who is nobody. */
export type Identify = (request: FastifyRequest) => Promise<Viewer> | Viewer;

export const BEARER: Viewer = { requester: { id: "api", kind: "operator", name: "the API" }, admin: true };

export function isToken(given: string, token: string | undefined): boolean {
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  return token !== undefined && timingSafeEqual(digest(given), digest(token));
}

export function byBearer(token: string | undefined): Identify {
  return ({ headers }) => {
    if (!token) throw new JumpseatError("not_found", "The API is off. Set JUMPSEAT_API_TOKEN to turn it on.");
    if (isToken(/^Bearer +(\S+)$/i.exec(headers.authorization ?? "")?.[1] ?? "", token)) return BEARER;
    throw new JumpseatError("unauthorized", "Send the header `Authorization: Bearer <JUMPSEAT_API_TOKEN>`.");
  };
}
