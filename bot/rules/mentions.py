"""Whom `mention` can ring in each tool. Each parser gives the form that the tool's sender takes."""

import re
from collections.abc import Callable

from bot.documents.values import half_width
from bot.language import later, tr
from bot.model.destinations import EVERYONE, Channel

_MEMBER = r"[\w.+'-]+@[\w.-]+|[\da-fA-F]{8}(?:-[\da-fA-F]{4}){3}-[\da-fA-F]{12}"  # a mail address or a GUID


def _is_everyone(text: str) -> bool:
    return half_width(text).removeprefix("@").lower() in ("channel", "all", "everyone", "toall")


def _slack(text: str) -> str:
    word = half_width(text).strip("<>@!").removeprefix("subteam^")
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


def _teams(text: str) -> str:
    """As NAME <ID>, since Teams shows the name that it is given."""
    written = half_width(text)
    named = re.fullmatch(r"([^<>]{0,50})<([^<>]+)>", written)
    name, id_ = (named[1].strip(), named[2]) if named else ("", written)
    if not re.fullmatch(_MEMBER, id_, re.ASCII):
        raise ValueError(
            tr(
                "Teams cannot mention {text}: a workflow rings only people. Write each one's sign-in address,"
                " like 山田 <yamada@example.com>.",
                text=text,
            )
        )
    return f"{name or id_.partition('@')[0]} <{id_}>"


def _everyone_or(pattern: str, tool: str, example: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if _is_everyone(text):
            return EVERYONE
        found = re.fullmatch(pattern, half_width(text), re.ASCII)
        if not found:
            raise ValueError(
                tr(
                    '{tool} cannot mention {text}. Write "@all", or {example}.',
                    tool=tool,
                    text=text,
                    example=tr(example),
                )
            )
        return found[1]

    return parse


PARSERS: dict[Channel, Callable[[str], str]] = {
    Channel.SLACK: _slack,
    Channel.SLACK_WEBHOOK: _slack,
    Channel.MSTEAMS: _teams,
    Channel.GOOGLE_CHAT: _everyone_or(
        r"(?:users/)?(\d+)", "Google Chat", later("a person's user ID, which is all digits")
    ),
    Channel.CHATWORK: _everyone_or(r"(?:To:)?(\d+)", "Chatwork", later("the account ID that shows in [To:1234567]")),
    Channel.LINEWORKS: _everyone_or(f"({_MEMBER})", "LINE WORKS", later("a member's ID, like yamada@example")),
}
