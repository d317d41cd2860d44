"""From a Slack template's output to Block Kit, inside Slack's limits."""

import json
import re

from markupsafe import Markup

from bot.model.letters import Block
from bot.model.text import pieces

SECTION_CHARACTERS = 2900  # Slack's limits are 3,000, 150 and 4,000 (bytes, for an edit)
HEADER_CHARACTERS = 150
TEXT_BYTES = 3600
# Slack's are 50 and about 13,000. The rest is for a mention, a late notice, a button and the credit.
PAGE_BLOCKS = 42
PAGE_CHARACTERS = 11_000

# A template starts a block with one of these. No data can hold the control characters, which are stripped from it.
STARTS = {name: Markup("\x02{}\x03").format(name) for name in ("header", "section", "context", "divider")}
_START = re.compile("\x02(\\w+)\x03")
_PAIRED = re.compile(r"[*~`]|(?<![^\W_])_|_(?![^\W_])")
_JOINER = "\u200b"


def escape(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def defuse(text: str) -> str:
    """Slack has no escape for * _ ~ and `; an invisible space on each side keeps a pair of them from formatting."""
    return _PAIRED.sub(rf"{_JOINER}\g<0>{_JOINER}", text) if len(_PAIRED.findall(text)) > 1 else text


def undefused(text: str) -> str:
    return text.replace(_JOINER, "")


def mrkdwn(text: str) -> Block:
    # Without verbatim, Slack would turn a plain @channel or #name in the data into a mention.
    return {"type": "mrkdwn", "text": text, "verbatim": True}


def section(text: str) -> Block:
    return {"type": "section", "text": mrkdwn(text)}


def context(text: str) -> Block:
    return {"type": "context", "elements": [mrkdwn(text)]}


def blocks(output: str) -> list[Block]:
    # Jinja escapes as for HTML, but Slack knows only &amp; &lt; and &gt;.
    first, *rest = _START.split(output.replace("&#39;", "'").replace("&#34;", '"'))
    made: list[Block] = []
    for type_, content in zip(["section", *rest[::2]], [first, *rest[1::2]], strict=True):
        text = content.strip()
        if type_ == "divider":
            made.append({"type": "divider"})
        if type_ == "header" and 0 < len(text) <= HEADER_CHARACTERS and "\n" not in text:
            made.append({"type": "header", "text": {"type": "plain_text", "text": text}})
        else:
            made += map(context if type_ == "context" else section, pieces(text, SECTION_CHARACTERS))
    return made


def pages(all_blocks: list[Block]) -> list[list[Block]]:
    made: list[list[Block]] = [[]]
    size = 0
    for block in all_blocks:
        length = len(json.dumps(block, ensure_ascii=False))
        if size + length > PAGE_CHARACTERS or len(made[-1]) == PAGE_BLOCKS:
            made.append([])
            size = 0
        made[-1].append(block)
        size += length
    return made


def text_of(page: list[Block]) -> str:
    """The blocks as one mrkdwn text, for when Slack will not take them as blocks."""
    objects = [part for block in page for part in [block.get("text"), *block.get("elements", ())] if part]
    return "\n".join(part["text"] for part in objects if isinstance(part.get("text"), str))


def fits(text: str) -> bool:
    return len(escape(defuse(text)).encode()) <= TEXT_BYTES


def fallback(text: str) -> str:
    """What notifications and screen readers get. The blocks hold whatever does not fit."""
    escaped = escape(defuse(text))
    if fits(text):
        return escaped
    return re.sub(r"&\w{0,3}$", "", escaped.encode()[:TEXT_BYTES].decode(errors="ignore")) + "…"


def unescape(text: str) -> str:
    text = re.sub(r"<(https?://[^|>]+)\|([^>]+)>", r"\2 \1", text)
    return text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
