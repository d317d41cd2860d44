# At https://api.slack.com/apps choose "Create New App", "From a manifest", and paste this.
# docs/channels.md says which parts can be left out.
display_information:
  name: Keiho
  description: 気象庁の警報や地震・津波の情報を通知します
features:
  app_home:
    messages_tab_enabled: true  # for a destination that is a person (U...)
    messages_tab_read_only_enabled: true
  bot_user:
    display_name: Keiho
  slash_commands:
    - command: /keiho
      description: 発表中の警報等の確認、通知の有無の理由、通知の一時停止
      usage_hint: status | why | mute 2h | unmute
oauth_config:
  scopes:
    bot:
      - chat:write        # post, reply and edit
      - channels:history  # after a lost answer, see whether the post arrived before sending it again
      - groups:history    # the same, in private channels
      - im:history        # the same, in direct messages
      - channels:read     # find a channel's ID from its name, and check daily that the app is still in it
      - groups:read       # the same, for private channels
      - commands          # /keiho
settings:
  interactivity:
    is_enabled: true      # the 確認しました button
  socket_mode_enabled: true
