"""Which stages a team can rightly be said to be in, worked out from what was so and what the bot was handed.

The bot's data lags, so an entry of the table has two answers. It surely holds if that is so and a telegram has said
it. It may hold if it was so and no word of its end has come in time. A stage is right if its entry may hold, and no
entry above it surely does.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta

from tests.storms.judge.quakes import level_of
from tests.storms.staged import LAST_EVENING, NORMAL
from tests.storms.subjects import MINUTE, NEVER

_SNAPSHOT_LAG = 15 * MINUTE
_FIRST_REPORTS = 15 * MINUTE  # A quake counts from its first telegram, which can be this long after it.


@dataclass(frozen=True)
class Spell:
    """A time for which a thing stood at some level or above."""

    thing: tuple
    lowest: int
    start: datetime
    end: datetime


def spells(truth, towns, matches):
    for town in towns:
        for subject, lowest in matches:
            start = None
            for at, level in [*truth.history.get((town, subject), ()), (NEVER, 0)]:
                if level >= lowest:
                    start = start or at
                elif start:
                    yield Spell((town, subject), lowest, start, at)
                    start = None


def window(entry, clock):
    """The first and last moment at which what the entry matches makes it hold, or None if nothing can."""
    if entry.inactive and entry.inactive[0].time() <= clock.time() < entry.inactive[1].time():
        return None
    if entry.at:
        moment = clock.replace(hour=entry.at.hour, minute=entry.at.minute, second=0)
        return (moment, moment) if moment <= clock else None
    if entry.since == LAST_EVENING:
        return clock.replace(hour=17, minute=0, second=0) - timedelta(days=1), clock
    return clock - (entry.since or entry.linger or timedelta(0)), clock


class TrueStage:
    """The answers for some of one team's towns, in one turn."""

    def __init__(self, case, turn, team_id, towns, *, turn_is_over=False):
        self._case, self._truth, self._turn, self._towns = case, case.truth, turn, towns
        self._team = turn.teams[team_id]
        # A turn's telegrams are taken in feed by feed, so a message of that turn can be ahead of some of them.
        self._handed_by = turn.at if turn_is_over else turn.at - timedelta(seconds=1)
        self._polled_at = max(one.at for one in case.turns if one.polled and one.at <= turn.at)
        self._clocks = turn.clocks

    def allows(self, name, *, proven=False):
        """A stage that is `proven` must also allow for all that the bot could have fetched."""
        for entry in self._team.entries:
            if entry.name == name and self.may_hold(entry):
                return True
            if entry.name != name and self.surely_holds(entry, proven=proven):
                return False
        return name == NORMAL

    def may_hold(self, entry):
        for span in filter(None, (window(entry, clock) for clock in self._clocks)):
            first, last = span[0] - MINUTE, max(span[1], self._turn.at if not entry.at else span[1]) + MINUTE
            own = spells(self._truth, self._towns, entry.matches)
            if any(spell.start < last and self.known_end(spell, entry) >= first for spell in own):
                return True
            if any(first - _FIRST_REPORTS <= shock.at <= self._turn.at for shock in self._shocks(entry, sure=False)):
                return True
        return False

    def surely_holds(self, entry, *, proven):
        spans = [window(entry, clock) for clock in self._clocks]
        if None in spans:
            return False
        first, last = max(span[0] for span in spans), min(span[1] for span in spans)
        for spell in spells(self._truth, self._towns, entry.matches):
            lasts = spell.end > first + MINUTE and (spell.end > self._turn.at or _looks_back(entry))
            if lasts and any(self._is_known(sent, entry, proven) for sent in self._words_of(spell, last)):
                return True
        shocks = (shock for shock in self._shocks(entry, sure=True) if shock.at > first)
        return any(self._is_known(shock.final[0], entry, proven) for shock in shocks)

    def known_end(self, spell, entry):
        """The latest time at which the bot can take the spell to have ended, given what it has been handed."""
        ends = [
            sent.telegram.sent_at
            for sent in self._truth.telegrams
            if sent.says.get(spell.thing, spell.lowest) < spell.lowest and sent.true_at >= spell.end
            if sent.served_by(self._handed_by) and self._can_end(sent, spell)
        ]
        if ends and not _looks_back(entry):
            return spell.end - 99 * MINUTE  # What is known to be over does not hold, whatever the clock says.
        return min(ends, default=NEVER)

    def _can_end(self, sent, spell):
        if sent in self._truth.snapshots:
            return sent.telegram.sent_at - spell.end >= _SNAPSHOT_LAG
        return sent.telegram.code != "VTSE51"

    def _words_of(self, spell, until):
        for sent in self._truth.sent:
            if spell.thing in sent.says and spell.start <= sent.true_at < spell.end and sent.true_at <= until:
                yield sent

    def _is_known(self, sent, entry, proven):
        if proven and sent.listed_by(self._polled_at) and sent.readable_at <= self._polled_at:
            return True
        if not sent.served_by(self._handed_by):
            return False
        # The past is kept only while some stage asks about it.
        return proven or not _looks_back(entry) or self._case.unedited(self._team.id, sent.served_at, self._turn.at)

    def _shocks(self, entry, *, sure):
        lowest = dict(entry.matches).get("earthquake")
        for shock in self._truth.shocks if lowest else ():
            reported = (shock.values,) if sure else (shock.values, shock.regional, shock.passing)
            values = [values[town] for values in reported for town in self._towns if town in values]
            followed = self._case.started_by(shock.at) and self._case.unedited(self._team.id, shock.at, self._turn.at)
            if any(level_of(value) >= lowest for value in values) and (followed or not sure):
                yield shock


def _looks_back(entry):
    return bool(entry.at or entry.since or entry.linger)
