"""How rules write Slack's channels and mentions."""

import re

from bot.documents.values import half_width
from bot.language import tr

_ID = re.compile(r"[CGDUW](?=.*\d)[A-Z0-9]{3,}")


def slack_channel(text: str) -> str:
    name = half_width(text)
    if _ID.fullmatch(name):
        return name
    if "://" in name:
        raise ValueError(tr("a webhook's URL is a secret, and goes in the config under slack.webhooks, not here."))
    if not re.fullmatch(r"#?[^\s#@<>&|/:]{1,80}", name):
        raise ValueError(
            tr('{text} is not a Slack channel. Write its name, like "#bosai", or its ID, like C0123456789.', text=text)
        )
    return "#" + name.removeprefix("#").lower()


def mention(text: str) -> str:
    word = text.strip("<>@!").removeprefix("subteam^")
    if word.lower() in ("channel", "here", "everyone"):
        return f"<!{word.lower()}>"
    if re.fullmatch(r"[UWS][A-Z0-9]{2,}", word):
        return f"<!subteam^{word}>" if word.startswith("S") else f"<@{word}>"
    raise ValueError(
        tr(
            'Slack cannot mention {text} by name. Write "@channel", "@here", a member ID '
            "(U0123456789) or a user group ID (S0123456789).",
            text=text,
        )
    )
