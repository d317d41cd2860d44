"""Whether one town's words on one topic make an entry of the table hold."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from bot.model.changes import Change, standing
from bot.pipeline.stages.history import Word
from bot.rules.calendar import LONGEST_LOOK_BACK, LookBack, midnight
from bot.rules.selection import Selection
from bot.rules.stages import Entry

_MINUTE = timedelta(minutes=1)
_DAY = timedelta(days=1)


@dataclass(eq=False)
class Track:
    """All that is known of one topic in one town."""

    latest: Change  # This is any change of the track, by which its place is known.
    in_force: Change | None = None
    words: Sequence[Word] = ()


@dataclass(frozen=True, slots=True)
class Evidence:
    cause: Change | None = None  # The entry holds if there is one.
    is_current: bool = False  # The cause is in force now, or is an event, which nothing can lift.
    ends: datetime | None = None  # The clock alone ends the entry's hold then.
    has_a_gap: bool = False  # A telegram is missing, so the entry may hold though there is no cause.
    late: tuple[datetime, datetime] | None = None


NONE = Evidence()


def weigh(entry: Entry, selection: Selection, track: Track, now: datetime) -> Evidence:
    """An entry holds under anything worse than it selects, since a rise must never bring back the normal stage."""
    present = track.in_force if track.in_force and selection.selects_or_outgrown(track.in_force.alert) else None
    if entry.at is not None:
        return _at(midnight(now) + entry.at, selection, track, present, now)
    if present:
        return Evidence(present, is_current=True)
    ended = _last_end(selection, track) if entry.remembers else None
    if ended is None:
        return NONE
    cause, ended_at = ended
    ends = _forgotten_at(entry.since, ended_at) if entry.since else ended_at + (entry.linger or timedelta(0))
    return Evidence(cause, is_current=cause.event, ends=ends) if now < ends else NONE


def _at(moment: datetime, selection: Selection, track: Track, present: Change | None, now: datetime) -> Evidence:
    if now < moment or track.latest.event:
        return NONE
    words = list(_up_to_date(track))
    cause = _in_force_at(moment, selection, words)
    tardy = [word for word in words if word.time <= moment < word.seen_at]
    on_time = _in_force_at(moment, selection, [word for word in words if word not in tardy])
    late = (moment, max(word.seen_at for word in tardy)) if bool(cause) != bool(on_time) else None
    if cause:
        return Evidence(present or cause, is_current=bool(present), ends=midnight(now) + _DAY, late=late)
    # The next telegram may end or continue something whose beginning never came.
    following = next((word.change for word in words if word.time > moment), None)
    has_a_gap = following is not None and following.first_seen and selection.selects_or_outgrown(following.before)
    return Evidence(has_a_gap=has_a_gap, late=late)


def _up_to_date(track: Track) -> Iterator[Word]:
    """The state can gain a combination with no change, when the rules are edited."""
    yield from track.words
    if track.in_force and not (track.words and track.words[-1].change.after):
        yield Word(track.in_force, track.in_force.issued_at)


def _in_force_at(moment: datetime, selection: Selection, words: Sequence[Word]) -> Change | None:
    last = next((word.change for word in reversed(words) if word.time <= moment), None)
    if last is None or last.after is None or not selection.selects_or_outgrown(last.after):
        return None
    return standing(last.after, last.source)


def _last_end(selection: Selection, track: Track) -> tuple[Change, datetime] | None:
    """Return the last thing that the selection took, and when it ended. An event ends as it happens."""
    if not track.words:
        return None
    if track.latest.event:
        last = track.words[-1].change  # An earlier value was only a first report, or a mistake.
        happened = last.after and selection.selects_or_outgrown(last.after)
        return (standing(last.alert, last.source), track.words[0].time) if happened else None
    found, stood = None, None
    for word in track.words:
        change = word.change
        # A snapshot can seem to end what a telegram that came after it had ended earlier.
        was = stood or (None if found and change.source.snapshot else change.before)
        is_selected = selection.selects_or_outgrown(change.after)
        if was and selection.selects_or_outgrown(was) and not is_selected:
            found = standing(was, change.source), word.time
        stood = change.after if is_selected else None
    return found


def _forgotten_at(since: LookBack, ended_at: datetime) -> datetime:
    """Return the first whole minute at which `since` no longer reaches back to that time."""
    first = ended_at.replace(second=0, microsecond=0)
    minutes = range((LONGEST_LOOK_BACK + _DAY) // _MINUTE)
    return first + _MINUTE * bisect_left(minutes, True, key=lambda count: since(first + count * _MINUTE) > ended_at)
