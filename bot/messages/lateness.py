"""The mark on a letter that is delivered late."""

from dataclasses import replace
from datetime import datetime, timedelta
from html import escape

from bot.messages import slack
from bot.messages.words import WORDS
from bot.model.letters import Letter

LATE_IN_OUTBOX = timedelta(minutes=5)
LATE_SINCE_ISSUE = timedelta(minutes=10)  # JMA's feed itself is up to 3 minutes behind


def at_delivery(letter: Letter, now: datetime) -> Letter:
    """A late letter says so, or its reader would take it for the present."""
    if not letter.news_at or now < min(
        max(letter.created_at, letter.news_at) + LATE_IN_OUTBOX, letter.news_at + LATE_SINCE_ISSUE
    ):
        return letter
    words = WORDS[letter.language]
    tag, notice = words["late_tag"], words.say("late", time=words.time(letter.news_at))
    first_line, _, rest = letter.text.partition("\n")
    banner = f'<p style="font-weight:bold">{escape(notice)}</p>'
    return replace(
        letter,
        subject=tag + letter.subject,
        text=f"{tag}{first_line}\n{notice}\n{rest}",
        html=letter.html
        and (letter.html.replace("<h1", banner + "<h1", 1) if "<h1" in letter.html else banner + letter.html),
        blocks=letter.blocks and [slack.section(notice), *letter.blocks],
    )
