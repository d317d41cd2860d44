"""This decides where in a storm's thread a message goes. A message is loud only when the storm gets worse."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from bot.families import family_of
from bot.model.changes import Change, ChangeType
from bot.model.destinations import Destination
from bot.model.kinds import Severity
from bot.model.letters import Letter, Placement, Purpose
from bot.pipeline import boards
from bot.pipeline.boards import announcement_of
from bot.pipeline.step import Step
from bot.pipeline.threads import STORM, Thread, Threads, digest
from bot.rules.notices import Notice
from bot.rules.teams import Rule

# A thread that advisories have kept open this long is far up the channel, and a new storm gets a new one.
STALE_THREAD = timedelta(hours=12)

Hits = Mapping[Rule, Sequence[Change]]


@dataclass(frozen=True, slots=True)
class Tone:
    """How a notice enters a thread. It is the same for every destination of an audience."""

    threaded: bool
    first_warning: bool
    reminder: bool
    in_channel: bool
    arrivals: Mapping[str, Severity]  # These are news whatever the thread has announced.
    spreading: Mapping[str, Severity]  # These are news only if the thread has not announced them.
    shown: str | None  # This is the notice's digest as a board, or None if it leaves nothing in force.


def tone_of(notice: Notice, hits: Hits, *, warned: bool) -> Tone:
    """`warned` says whether its readers knew of a warning in force before this."""
    weather = [change for change in notice.changes if change.present and not change.source.drill]
    over = {change.key for change in notice.changes if change.passed}
    arrivals: dict[str, Severity] = {}
    spreading: dict[str, Severity] = {}
    for rule, changes in hits.items():
        for change in changes:
            if _arrives(rule, change) and change.key not in over:
                into = spreading if rule.spread_in_thread and _merely_spreads(change) else arrivals
                name = announcement_of(change.alert)
                into[name] = max(change.alert.urgency, into.get(name, Severity.ADVISORY))
    worst = max([*arrivals.values(), *spreading.values()], default=0)
    remaining = [change for change in {change.key: change for change in weather}.values() if change.after]
    foremost = any(family_of(change.alert.kind).foremost for change in weather)
    return Tone(
        threaded=all(rule.threads for rule in hits) and bool(weather or notice.ends),
        first_warning=not warned and worst >= Severity.WARNING and notice.purpose is not Purpose.REMINDER,
        reminder=notice.purpose is Purpose.REMINDER,
        in_channel=notice.purpose is not Purpose.NEWS or _closes(notice) or foremost,
        arrivals=arrivals,
        spreading=spreading,
        shown=digest(remaining) if remaining and notice.purpose is not Purpose.UNWATCHED else None,
    )


def _arrives(rule: Rule, change: Change) -> bool:
    selects = rule.selection.selects
    entered = selects(change.after) and not selects(change.before)
    return change.arrival or change.forecast or (entered and change.type is ChangeType.CONTINUED)


def _merely_spreads(change: Change) -> bool:
    same_kind = change.before is not None and change.before.kind.key == change.alert.kind.key
    return not (change.alert.urgent_as or (same_kind and change.type is ChangeType.RAISED))


def _closes(notice: Notice) -> bool:
    if any(change.type is ChangeType.CANCELLED for change in notice.changes):
        return True
    remaining = notice.situation.watched if notice.situation else notice.changes
    # An alert with an end time runs out unannounced, so waiting for it would leave the channel with no ending.
    last_lasting = any(change.lasting for change in notice.changes) and not any(c.lasting for c in remaining)
    return last_lasting or not remaining


def send(step: Step, notice: Notice, to: Destination, tone: Tone, mentions: tuple[str, ...], **fields: Any) -> Letter:
    """Send the notice in its place in the storm's thread, and open a thread if there is none."""
    if not (tone.threaded and to.channel.can.threads):
        return step.send(notice, to, mentions=mentions, **fields)
    threads = Threads(step, notice.team, to)
    thread = threads.get(STORM)
    if thread and tone.first_warning and thread.opened_at and step.now - thread.opened_at > STALE_THREAD:
        boards.hand_over(step, notice.team, to)
        thread = None
    announced = frozenset({*tone.arrivals, *tone.spreading})
    if thread is None:
        letter = step.send(notice, to, mentions=mentions, **fields)
        if tone.shown is not None:
            threads.open(STORM, letter, tone.shown)
            threads.note(STORM, announced=announced, mentioned=frozenset(mentions))
        return letter
    # A reply's copy in the channel shows no button.
    placement = Placement.TOP if fields.get("button") else _placement(thread, tone, mentions)
    mentions = mentions if placement is Placement.TOP else ()
    threads.note(STORM, announced=thread.announced | announced, mentioned=thread.mentioned | set(mentions))
    return step.send(notice, to, mentions=mentions, placement=placement, parent=thread.root, **fields)


def _placement(thread: Thread, tone: Tone, mentions: tuple[str, ...]) -> Placement:
    if tone.reminder:
        return Placement.BROADCAST
    spreading = (severity for name, severity in tone.spreading.items() if name not in thread.announced)
    worst = max([*tone.arrivals.values(), *spreading], default=0)
    # A mention in a thread may notify nobody, so a rule that brings a new one is heard once at the top.
    new_mention = bool(set(mentions) - thread.mentioned)
    if tone.first_warning or worst >= Severity.DANGER or (worst and new_mention):
        return Placement.TOP
    return Placement.BROADCAST if worst or tone.in_channel else Placement.THREAD
