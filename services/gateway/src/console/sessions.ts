/**
 * Console sign-in. The browser posts a one-time code (from `/copilot console`) or the API token, and gets a cookie with
 * a random secret. The session is stored under that secret's hash until it expires or the user signs out.
 */
import { randomBytes } from "node:crypto";
import { sha256, HOUR, isAdmin, JumpseatError, MINUTE, SECOND } from "@jumpseat/core";
import { consoleLinkKey } from "@jumpseat/tasks";
import type { Requester, StoreKey } from "@jumpseat/core";
import type { ConsoleUser } from "./types.ts";
import type { FastifyRequest } from "fastify";
import type { FastifyPluginCallbackZod } from "fastify-type-provider-zod";
import { z } from "zod";
import { API_REQUESTER, matchesToken, type Viewer, type WebOptions } from "../api/viewer.ts";
import { personOf } from "./runs.ts";

const COOKIE = "jumpseat_session";
const SESSION_TTL_MS = 12 * HOUR;
const MAX_SIGN_INS_PER_MINUTE = 10;

interface ConsoleSession {
  requester: Requester;
  /** For a session opened with the API token: the token's SHA-256, so that changing the token ends the session. */
  token?: string;
}

const sessionKey = (secret: string): StoreKey<ConsoleSession> => ({
  key: `console-session:${sha256(secret)}`,
  ttlMs: SESSION_TTL_MS,
});
const credentials = z.union([z.strictObject({ code: z.string() }), z.strictObject({ token: z.string() })]);

/**
 * CSRF protection: the session cookie is accepted only with this custom header. A page on another site cannot add the
 * header without a CORS preflight, which no route allows, so a forged request is unauthenticated.
 */
export function isFromConsole({ headers }: FastifyRequest): boolean {
  return headers["x-jumpseat-console"] === "1" && (headers["sec-fetch-site"] ?? "same-origin") === "same-origin";
}

export async function authenticateSession(request: FastifyRequest, options: WebOptions): Promise<Viewer> {
  const viewer = await findSessionViewer(request, options);
  if (viewer) return viewer;
  throw new JumpseatError("unauthorized", "Your session has ended. Sign in again.");
}

/** Looks up the cookie's session. Admin status is not stored in it, so removing an admin takes effect at once. */
async function findSessionViewer(
  { cookies }: FastifyRequest,
  { settings, store }: WebOptions,
): Promise<Viewer | undefined> {
  const session = await store.kv.get(sessionKey(cookies[COOKIE] ?? ""));
  if (!session || (session.token && session.token !== sha256(settings.apiToken ?? ""))) return undefined;
  return { requester: session.requester, admin: isAdmin(session.requester, settings.access) };
}

export const sessionRoutes: FastifyPluginCallbackZod<WebOptions> = (api, options, done) => {
  const { settings, store } = options;
  const userOf = (requester: Requester): ConsoleUser => ({
    ...personOf(requester),
    admin: isAdmin(requester, settings.access),
  });

  /**
   * Checks a one-time link's code or the API token. A valid link bypasses the rate limit, so that failed attempts
   * cannot lock out other users who share the address, as behind a proxy.
   */
  async function verifyCredentials(given: z.infer<typeof credentials>, address: string): Promise<ConsoleSession> {
    const linked = "code" in given ? await store.kv.take(consoleLinkKey(given.code)) : undefined;
    if (linked)
      return { requester: linked, token: linked.id === API_REQUESTER.id ? sha256(settings.apiToken ?? "") : undefined };
    const tries = await store.countTry(address, MINUTE);
    if (tries === MAX_SIGN_INS_PER_MINUTE + 1)
      await store.audit.add({ kind: "refusal", what: "too many tries to sign in to the console", who: address });
    if (tries > MAX_SIGN_INS_PER_MINUTE)
      throw new JumpseatError("rate_limited", "That was too many tries. Wait a minute.");
    if ("code" in given)
      throw new JumpseatError("unauthorized", "That link has been used, or has expired. Ask for a new one.");
    if (matchesToken(given.token, settings.apiToken)) return { requester: API_REQUESTER, token: sha256(given.token) };
    throw new JumpseatError("unauthorized", "That is not this install's JUMPSEAT_API_TOKEN.");
  }

  api.addHook("onRequest", (request, _, next) => {
    next(
      isFromConsole(request) ? undefined : new JumpseatError("forbidden", "Only the console's own page can do that."),
    );
  });

  api.get("/console/session", async (request) => {
    const viewer = await findSessionViewer(request, options);
    return { user: viewer ? userOf(viewer.requester) : null };
  });

  api.post("/console/session", { schema: { body: credentials } }, async ({ body, ip, headers }, reply) => {
    const session = await verifyCredentials(body, ip);
    const secret = randomBytes(32).toString("base64url");
    await store.kv.set(sessionKey(secret), session);
    await store.audit.add({ kind: "sign-in", what: "signed in to the console", who: session.requester.id });
    // Set `Secure` only for HTTPS: a browser drops a secure cookie that arrives over plain HTTP.
    const secure = [settings.publicUrl, headers.origin].some((url) => url?.startsWith("https:"));
    reply.setCookie(COOKIE, secret, {
      httpOnly: true,
      sameSite: "strict",
      secure,
      path: "/",
      maxAge: SESSION_TTL_MS / SECOND,
    });
    return { user: userOf(session.requester) };
  });

  api.delete("/console/session", async ({ cookies }, reply) => {
    await store.kv.delete(sessionKey(cookies[COOKIE] ?? ""));
    return reply.clearCookie(COOKIE, { path: "/" }).code(204).send();
  });
  done();
};
