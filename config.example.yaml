# Copy this to config.yaml. Every key is optional, and paths are relative to this file.
# ${NAME} is taken from the environment or keiho-secrets.env, so that no secret has to be written here.
# `keiho check` validates it; docs/operations.md describes every key.

rules: rules                     # a folder of team files, or one file
templates: templates             # files here override the built-in templates by name
database: sqlite:///keiho.db     # or postgresql://keiho:${DB_PASSWORD}@db.example.com/keiho, for several instances
# ca_file: company-ca.pem        # a private certificate authority, as of a proxy that inspects traffic
# proxy: proxy.example.com:8080  # in place of the environment's

feed:
  interval: 60                   # seconds; JMA's feed changes once a minute
  formats: current               # or legacy, until JMA ends those
  daily_budget_mb: 2000          # timelines are dropped first, warnings never

# dmdata:                        # paid push beside the feed: seconds instead of minutes; see docs/dmdata.md
#   api_key: ${DMDATA_API_KEY}

slack:
  token: ${SLACK_BOT_TOKEN}      # xoxb-...; deploy/slack-manifest.yaml makes the app
  # app_token: ${SLACK_APP_TOKEN}  # xapp-...; turns on /keiho and the 確認しました button
  webhooks:                      # for `slack_webhook: NAME`; simpler than a token, but without threads
    site: ${SITE_WEBHOOK_URL}

email:
  host: smtp.example.com
  port: 587
  security: starttls             # or tls, none
  from: 防災通知 <keiho@example.com>
  username: keiho
  password: ${SMTP_PASSWORD}
  # per_minute: 30               # if the provider has a limit
  # oauth:                       # in place of a password; see docs/channels.md
  #   provider: microsoft
  #   tenant: example.onmicrosoft.com
  #   client_id: ${OAUTH_CLIENT_ID}
  #   client_secret: ${OAUTH_CLIENT_SECRET}

# msteams:                       # for `msteams: NAME`; docs/channels.md covers all of these
#   soumu: {url: "${MSTEAMS_URL}"}
# google_chat:
#   soumu: {url: "${GOOGLE_CHAT_URL}"}
# chatwork:
#   soumu: {token: "${CHATWORK_TOKEN}", room_id: 123456789}
# lineworks:
#   soumu: {url: "${LINEWORKS_WEBHOOK_URL}"}
# apprise:                       # for `apprise: NAME`: Discord, Telegram and others
#   discord: ${DISCORD_APPRISE_URL}
# webhooks:                      # for `webhook: NAME`: signed JSON
#   signage:
#     url: https://signage.example.com/keiho
#     secret: ${SIGNAGE_SECRET}

operator:
  name: Example Inc.             # named in each message's credit line, as JMA's terms ask
  language: ja                   # or en; of the messages about Keiho's own trouble
  notify:                        # where Keiho reports its own trouble; two channels are safer than one
    - slack: "#keiho-ops"
    - email: it@example.com
  # heartbeat_url: ${HEARTBEAT_URL}  # fetched each minute while the data is current

# web:
#   listen: 127.0.0.1:8730       # the status page, /healthz and /metrics
#   token: ${KEIHO_WEB_TOKEN}    # on any other address, this or an account is required

log:
  format: text                   # or json
history:
  keep: 90d
