"""Some events, such as quakes, come in swarms. Each loud one begins a thread, whose board is kept up to date."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cache
from itertools import chain

from bot.families import family_of
from bot.jma.areas import office_of
from bot.model.changes import Change, ChangeType, key_of
from bot.model.kinds import Kind, Severity
from bot.model.letters import Placement, Purpose
from bot.model.reports import REAL
from bot.pipeline import acknowledgements
from bot.pipeline.audiences import Audience
from bot.pipeline.beliefs import Record
from bot.pipeline.event_names import event_of
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.step import Step
from bot.pipeline.storm_tone import Hits
from bot.pipeline.threads import EVENT_KEPT, Threads, digest
from bot.rules.notices import Notice
from bot.rules.teams import Rule
from bot.state.codec import pack_changes, unpack_changes
from bot.state.sheets import ANYWHERE

OUTDONE_FOR = timedelta(hours=6)  # For this long, an event keeps quiet those in its town that are no stronger.
_LONG_BEFORE = timedelta(minutes=30)


@dataclass(frozen=True)
class _Shown:
    """What an audience has been told of one event, town by town."""

    at: datetime
    changes: bytes


_SHOWN: Shelf[_Shown] = Shelf("events_shown", _Shown, Owner.AUDIENCE, expires=lambda shown: shown.at + EVENT_KEPT)


def message_for(step: Step, change: Change) -> str:
    """Each event has a message of its own, but those from long before, which come after downtime, share one."""
    long_before = step.pipeline.live and step.now - change.source.sent_at > _LONG_BEFORE
    return change.source.mode if long_before else event_of(change)


def send(step: Step, audience: Audience, notice: Notice, hits: Hits) -> None:
    events = {event_of(change) for change in notice.changes}
    event, hazard = min(events), notice.changes[0].hazard
    shown = _shown(step, audience, event)
    loud = _loud(step, audience, hits, shown)
    asked = acknowledgements.ask(step, loud)
    has_a_board = len(events) == 1 and not notice.changes[0].source.drill
    quiet = has_a_board and not loud and all(rule.threads for rule in hits)
    placement = Placement.BROADCAST if any(map(_corrects_a_mistake, notice.changes)) else Placement.THREAD
    shown = _latest(shown, notice.changes)
    for to in audience.destinations:
        threads = Threads(step, audience.team, to)
        parent = (threads.get(event) or threads.latest_about(hazard)) if quiet and to.channel.can.threads else None
        if parent:
            step.send(notice, to, placement=placement, parent=parent.root)
            continue
        mentions = tuple(dict.fromkeys(mention for rule in loud for mention in rule.mentions[to]))
        letter = step.send(notice, to, mentions=mentions, **acknowledgements.fields(step, audience.team, to, asked))
        acknowledgements.attach(step, letter)
        if has_a_board and to.channel.can.edits and not threads.is_open(event):
            threads.open(event, letter, _digest(shown), hazard)
    if has_a_board:
        _keep_shown(step, audience, event, shown)


def _corrects_a_mistake(change: Change) -> bool:
    """Return whether the change withdraws an event, or is issued in place of one that was withdrawn."""
    return change.type is ChangeType.CANCELLED or (change.type is ChangeType.ISSUED and change.before is not None)


def _shown(step: Step, audience: Audience, event: str) -> list[Change]:
    stored = step.ledger.get(_SHOWN.of(audience.id), event)
    return unpack_changes(stored.changes) if stored else []


def _keep_shown(step: Step, audience: Audience, event: str, changes: Sequence[Change]) -> None:
    step.ledger.put(_SHOWN.of(audience.id), event, _Shown(step.now, pack_changes(changes)))


def _latest(shown: Iterable[Change], changes: Iterable[Change]) -> list[Change]:
    return list({change.key: change for change in (*shown, *changes)}.values())


def _digest(shown: Sequence[Change]) -> str:
    return digest(change for change in shown if change.after)


def _loud(step: Step, audience: Audience, hits: Hits, shown: Sequence[Change]) -> Hits:
    """Return what is dangerous, or stronger than all that was told of this event or lately in that town."""
    record = Record(step.ledger, audience.id)
    beliefs_in = cache(record.beliefs)
    topics = [key.topic for key in reversed(list(step.state.of_office(ANYWHERE))) if step.state.sheet(key).events]
    told_of_it = {change.after.kind for change in shown if change.after}

    def told_of_late(town: str) -> Iterator[Kind]:
        """The latest event comes first, and in a swarm that is usually as far as the caller needs to look."""
        beliefs = beliefs_in(office_of(town))
        for topic in topics:
            belief = beliefs.get(key_of(REAL, town, topic))
            if belief and belief.told and timedelta(0) < step.now - belief.since < OUTDONE_FOR:
                yield belief.alert.kind

    def is_loud(rule: Rule, change: Change) -> bool:
        alert = change.alert
        if not change.arrival or (_corrects_a_mistake(change) and not rule.selection.selects(alert)):
            return False
        if alert.urgency >= Severity.DANGER:
            return True
        earlier = chain(told_of_it, told_of_late(alert.area_code))
        return not any(_outdoes(kind, alert.kind) for kind in earlier)

    loud = {rule: [c for c in changes if is_loud(rule, c)] for rule, changes in hits.items()}
    return {rule: changes for rule, changes in loud.items() if changes}


def _outdoes(earlier: Kind, kind: Kind) -> bool:
    ladder = family_of(kind).ladder(kind)
    return earlier in ladder and kind in ladder and ladder.index(earlier) >= ladder.index(kind)


def keep_up(step: Step, audience: Audience, event: str, news: Sequence[Change]) -> None:
    """Edit the event's boards to show what is now known, whether or not that was worth a message."""
    before = _shown(step, audience, event)
    if not before:
        return
    step.spend(len(before))
    # News that is on hold must stay news, so a board takes on no new towns, and nothing worse.
    held = {change.key for change in Record(step.ledger, audience.id).all_held()}
    listed = {change.key for change in before} - held
    shown = _latest(before, (change for change in news if change.key in listed))
    _keep_shown(step, audience, event, shown)
    as_they_stand = tuple(replace(change, before=None) if change.after else change for change in shown)
    board, now_shown = Notice(audience.team, Purpose.BOARD, as_they_stand), _digest(shown)
    for to in audience.destinations:
        Threads(step, audience.team, to).show(event, board, now_shown)
