"""Events that come in swarms. Each loud one begins a thread, whose first message is kept up to date."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cache
from itertools import chain

from bot.families import family_of
from bot.jma.areas import office_of
from bot.model.changes import Change, ChangeType, key_of
from bot.model.destinations import Destination
from bot.model.kinds import Kind, Severity
from bot.model.letters import Placement, Purpose
from bot.model.reports import REAL
from bot.pipeline import acknowledgements, boards
from bot.pipeline.audiences import Audience
from bot.pipeline.beliefs import Record
from bot.pipeline.boards import Thread
from bot.pipeline.ledger import Shelf
from bot.pipeline.step import Step
from bot.pipeline.threads import Hits
from bot.rules.notices import Notice
from bot.rules.teams import Rule
from bot.state.codec import pack_changes, unpack_changes
from bot.state.sheets import ANYWHERE

OUTDONE_FOR = timedelta(hours=6)  # so long does an event keep quiet those in its town that are no stronger
_LONG_BEFORE = timedelta(minutes=30)
_KEPT = timedelta(days=1)


@dataclass(frozen=True)
class _Told:
    at: datetime
    hazard: str
    threads: dict[str, Thread]  # by destination, where the event has a first message of its own


# Both by audience and event.
TOLD: Shelf[_Told] = Shelf("events_told", _Told)
_SHOWN: Shelf[bytes] = Shelf("events_shown", bytes)


def swarms(change: Change) -> bool:
    return family_of(change.alert.kind).swarms


def event_of(change: Change) -> str:
    """Topics that differ only after a colon are sides of one event."""
    return f"{change.source.mode} {change.alert.topic.partition(':')[0]}"


def message_for(step: Step, change: Change) -> str:
    """Each event has a message of its own, but those from long before, which come after downtime, share one."""
    long_before = step.pipeline.live and step.now - change.source.sent_at > _LONG_BEFORE
    return change.source.mode if long_before else event_of(change)


def send(step: Step, audience: Audience, notice: Notice, hits: Hits) -> None:
    events = {event_of(change) for change in notice.changes}
    key = f"{audience.id}\t{min(events)}"
    told = step.ledger.get(TOLD, key) or _Told(step.now, notice.changes[0].hazard, {})
    shown = _shown(step, key)
    loud = _loud(step, audience, hits, shown)
    asked = acknowledgements.ask(step, loud)
    threaded = all(rule.threads for rule in hits) and len(events) == 1 and not notice.changes[0].source.drill
    withdrawn = any(map(_corrects_a_mistake, notice.changes))
    threads = dict(told.threads)
    for to in audience.destinations:
        own = threads.get(str(to))
        quiet = threaded and not loud and to.channel.can.threads
        if parent := (own or _latest_thread(step, audience, told.hazard, to)) if quiet else None:
            placement = Placement.BROADCAST if withdrawn else Placement.THREAD
            step.send(notice, to, placement=placement, parent=parent.root)
            continue
        mentions = tuple(dict.fromkeys(mention for rule in loud for mention in rule.mentions[to]))
        letter = step.send(notice, to, mentions=mentions, **acknowledgements.fields(step, audience.team, to, asked))
        acknowledgements.attach(step, letter)
        if own is None and len(events) == 1 and to.channel.can.edits:
            digest = _digest(_latest(shown, notice.changes))
            threads[str(to)] = Thread(letter.id, letter.subject, digest, acknowledgements=letter.acknowledgements)
    if len(events) == 1 and not notice.changes[0].source.drill:
        step.ledger.put(TOLD, key, replace(told, threads=threads))
        step.ledger.put(_SHOWN, key, pack_changes(_latest(shown, notice.changes)))


def _corrects_a_mistake(change: Change) -> bool:
    """It withdraws an event, or is issued in place of one that was withdrawn."""
    return change.type is ChangeType.CANCELLED or (change.type is ChangeType.ISSUED and change.before is not None)


def _shown(step: Step, key: str) -> list[Change]:
    packed = step.ledger.get(_SHOWN, key)
    return unpack_changes(packed) if packed else []


def _latest(shown: Iterable[Change], changes: Iterable[Change]) -> list[Change]:
    return list({change.key: change for change in (*shown, *changes)}.values())


def _digest(shown: Sequence[Change]) -> str:
    return boards.digest(change for change in shown if change.after)


def _latest_thread(step: Step, audience: Audience, hazard: str, to: Destination) -> Thread | None:
    keys = (key for key in step.ledger.keys(TOLD) if key.startswith(f"{audience.id}\t"))
    events = filter(None, (step.ledger.get(TOLD, key) for key in keys))
    begun = [told for told in events if told.hazard == hazard and str(to) in told.threads]
    return max(begun, key=lambda told: told.at).threads[str(to)] if begun else None


def _loud(step: Step, audience: Audience, hits: Hits, shown: Sequence[Change]) -> Hits:
    """What is dangerous; or else stronger than all that was told of this event, and of late in that town."""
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


def keep_up(step: Step, changes: Iterable[Change]) -> None:
    """Edit each first message to show what is now known, whether or not that was worth a message."""
    by_event: dict[str, list[Change]] = defaultdict(list)
    for change in changes:
        if swarms(change) and change.type is not ChangeType.EXPIRED:
            by_event[event_of(change)].append(change)
    for audience in step.pipeline.audiences if by_event else ():
        for event, news in by_event.items():
            if told := step.ledger.get(TOLD, key := f"{audience.id}\t{event}"):
                _update(step, audience, key, told, news)


def _update(step: Step, audience: Audience, key: str, told: _Told, news: Sequence[Change]) -> None:
    before = _shown(step, key)
    # News that is on hold must stay news, so a first message takes on no new towns, and nothing worse.
    held = {change.key for change in Record(step.ledger, audience.id).all_held()}
    listed = {change.key for change in before} - held
    shown = _latest(before, (change for change in news if change.key in listed))
    step.ledger.put(_SHOWN, key, pack_changes(shown))
    digest, threads = _digest(shown), dict(told.threads)
    as_they_stand = tuple(replace(change, before=None) if change.after else change for change in shown)
    for to in audience.destinations:
        thread = threads.get(str(to))
        if thread and thread.shown != digest:
            boards.edit(
                step, Notice(audience.team, Purpose.BOARD, as_they_stand, detail=thread.first_subject), to, thread
            )
            threads[str(to)] = replace(thread, shown=digest)
    step.ledger.put(TOLD, key, replace(told, threads=threads))


def forget_old(step: Step) -> None:
    for key, told in step.ledger.items(TOLD):
        if step.now - told.at > _KEPT:
            step.ledger.remove(TOLD, key)
            step.ledger.remove(_SHOWN, key)
