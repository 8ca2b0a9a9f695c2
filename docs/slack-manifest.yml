# The Slack app, for Socket Mode. docs/slack.md says what to change for HTTP.
display_information:
  name: Jumpseat
  description: GitHub Copilot tasks, in your threads
features:
  app_home:
    messages_tab_enabled: true
    messages_tab_read_only_enabled: false
  bot_user:
    display_name: Jumpseat
    always_online: true
  slash_commands:
    - command: /copilot
      description: Ask Jumpseat
      usage_hint: "summarize #123"
      should_escape: false
oauth_config:
  scopes:
    bot:
      - commands
      - app_mentions:read
      - chat:write
      - chat:write.public
      - files:read
      - files:write
      - im:write
      # To name the people in a thread
      - users:read
      # To tell whether a channel is shared with another organization
      - channels:read
      - groups:read
      - mpim:read
      # To read a thread, and to find a post whose confirmation was lost
      - channels:history
      - groups:history
      - im:history
      - mpim:history
settings:
  event_subscriptions:
    bot_events:
      - app_mention
      - message.im
      - message.channels
      - message.groups
      - message.mpim
  interactivity:
    is_enabled: true
  socket_mode_enabled: true
  token_rotation_enabled: false
