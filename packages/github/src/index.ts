export { connectGitHub } from "./client.ts";
export type { Identity } from "./identity.ts";
export { serviceIdentity } from "./service.ts";
export { accountOf, noAccount } from "./sign-in/account.ts";
export { requesterOf, Session } from "./sign-in/session.ts";
export { commentSurfaces } from "./comments/index.ts";
export { webhookAdapter } from "./webhooks/adapter.ts";
export { pushToken } from "./write.ts";
