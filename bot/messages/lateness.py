"""The mark on a letter that is delivered late."""

from datetime import datetime, timedelta

from bot.messages.marking import marked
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
    return marked(letter, words["late_tag"], words.say("late", time=words.time(letter.news_at)))
