export const SCOPES = [
  ...["commands", "app_mentions:read", "chat:write", "chat:write.public", "files:read", "files:write", "im:write"],
  // To name the people in a thread.
  "users:read",
  // To tell whether a channel is shared with another organization.
  ...["channels:read", "groups:read", "mpim:read"],
  // To read a thread, and to find a post whose confirmation was lost.
  ...["channels:history", "groups:history", "im:history", "mpim:history"],
];

/** Scopes that Jumpseat works without, and what each one gives. */
export const OPTIONAL_SCOPES = {
  "usergroups:read": "the names of mentioned user groups",
  "channels:join": "replies and files in public channels without an invitation",
  "im:read": "catching up on anyone's direct messages after an outage",
};

/** The `callback_id` of the message shortcut and of its modal. */
export const SHORTCUT_ID = "ask_jumpseat";

const EVENTS = ["app_home_opened", "app_mention", "message.im", "message.channels", "message.groups", "message.mpim"];

/** Builds the Slack app manifest: for HTTP if `publicUrl` is given, and otherwise for Socket Mode. */
export function slackManifest(publicUrl?: string): object {
  const url = publicUrl && `${publicUrl}/slack/events`;
  const command = { command: "/copilot", description: "Ask Jumpseat", usage_hint: "summarize #123" };
  return {
    display_information: { name: "Jumpseat", description: "GitHub Copilot tasks, in your threads" },
    features: {
      app_home: { home_tab_enabled: true, messages_tab_enabled: true, messages_tab_read_only_enabled: false },
      bot_user: { display_name: "Jumpseat", always_online: true },
      shortcuts: [
        {
          type: "message",
          callback_id: SHORTCUT_ID,
          name: "Ask Jumpseat",
          description: "Send this message to Jumpseat",
        },
      ],
      slash_commands: [{ ...command, url, should_escape: false }],
    },
    oauth_config: { scopes: { bot: [...SCOPES, ...Object.keys(OPTIONAL_SCOPES)] } },
    settings: {
      event_subscriptions: { request_url: url, bot_events: EVENTS },
      interactivity: { is_enabled: true, request_url: url },
      socket_mode_enabled: !url,
      token_rotation_enabled: false,
    },
  };
}

export function newSlackAppUrl(): string {
  return `https://api.slack.com/apps?new_app=1&manifest_json=${encodeURIComponent(JSON.stringify(slackManifest()))}`;
}
