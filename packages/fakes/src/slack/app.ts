/** The only app installed in the fake workspace. */
export const app = {
  id: "A1",
  team: "T1",
  botId: "B1",
  botUserId: "UBOT",
  command: "/copilot",
  botToken: "xoxb-stand-in-bot-token",
  appToken: "xapp-stand-in-app-token",
  signingSecret: "stand-in-signing-secret",
} as const;
