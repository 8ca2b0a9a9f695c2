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
  /** The digest of the API token, for a session that must end when that is changed. */
  token?: string;
}

const sessionKey = (secret: string): StoreKey<ConsoleSession> => ({
  key: `console-session:${sha256(secret)}`,
  ttlMs: SESSION_TTL_MS,
});
const credentials = z.union([z.strictObject({ code: z.string() }), z.strictObject({ token: z.string() })]);

/**
 * The cookie counts only with this header. A page on another site cannot add it without a preflight, which no route
 * allows, so a request that such a page has forged is a stranger's.
 */
export function isFromConsole({ headers }: FastifyRequest): boolean {
  return headers["x-jumpseat-console"] === "1" && (headers["sec-fetch-site"] ?? "same-origin") === "same-origin";
}

export async function authenticateSession(request: FastifyRequest, options: WebOptions): Promise<Viewer> {
  const viewer = await findSessionViewer(request, options);
  if (viewer) return viewer;
  throw new JumpseatError("unauthorized", "Your session has ended. Sign in again.");
}

/** Who is an administrator is read anew each time, so that taking someone off the list takes effect. */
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

  /** A good link works even past the limit, so that nobody can lock others out from behind their proxy. */
  async function admit(given: z.infer<typeof credentials>, address: string): Promise<ConsoleSession> {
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
    const session = await admit(body, ip);
    const secret = randomBytes(32).toString("base64url");
    await store.kv.set(sessionKey(secret), session);
    await store.audit.add({ kind: "sign-in", what: "signed in to the console", who: session.requester.id });
    // Over plain HTTP, a browser would drop a secure cookie.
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
