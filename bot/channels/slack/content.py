"""A letter as Slack takes it."""

from dataclasses import replace
from typing import Any
from uuid import uuid4

from bot.messages import slack
from bot.model.letters import Letter, Placement
from bot.model.text import pieces


def content(letter: Letter) -> dict[str, Any]:
    mentions = " ".join(letter.mentions)
    text = f"{mentions} {slack.fallback(letter.text)}".strip()
    if not letter.blocks:
        return {"text": text}
    mention = [slack.section(mentions)] if mentions else []
    button = [letter.button] if letter.button else []
    *body, credit = letter.blocks
    return {"text": text, "blocks": [*mention, *body, *button, credit]}


def words_of(letter: Letter) -> str:
    """Take the words from the blocks if there are any, since a first page's `text` is that of all the pages."""
    return slack.unescape(slack.text_of(letter.blocks)) if letter.blocks else letter.text


def as_plain_text(letter: Letter) -> list[Letter]:
    """Slack has refused the blocks. Return the same words in as many plain posts as they need."""
    if not letter.blocks:
        return []
    plain = replace(letter, blocks=[], button=None)
    if letter.placement is Placement.EDIT or slack.fits(letter.text):
        return [plain]
    first, *rest = pieces(words_of(letter), slack.TEXT_BYTES // 4)
    later = (replace(plain, id=uuid4().hex, text=text, mentions=(), first_page=letter.id) for text in rest)
    return [replace(plain, text=first), *later]
