"""The part of a report that says what came and went."""

from collections import defaultdict
from dataclasses import dataclass

from bot.messages.groups import Grouper
from bot.model.changes import Change
from bot.model.words import Words
from bot.rules.notices import Retrospect


@dataclass(frozen=True, slots=True)
class RetrospectView:
    heading: str
    lines: tuple[str, ...]


def view(retrospect: Retrospect | None, grouper: Grouper) -> RetrospectView | None:
    if retrospect is None or not (retrospect.passed or retrospect.known_from):
        return None
    words = grouper.words
    by_end: dict[str, list[Change]] = defaultdict(list)
    for change in sorted(retrospect.passed, key=lambda change: -change.urgency):
        by_end[_end(change, words)].append(change)
    lines = [
        f"{group.heading}{words['colon']}{' / '.join(group.where)}{words.say('aside', text=end)}"
        for end, changes in by_end.items()
        for group in grouper.groups(changes)
    ]
    if retrospect.known_from:
        lines.append(words.say("retrospect_partial", time=words.time(retrospect.known_from)))
    return RetrospectView(words.say("came_and_went", time=words.time(retrospect.span.start)), tuple(lines))


def _end(change: Change, words: Words) -> str:
    if change.source.snapshot or change.source.end_is_ours or not change.source.telegram:
        return words["went_unseen"]
    return words.say("went_at", time=words.time(change.ended_at))
