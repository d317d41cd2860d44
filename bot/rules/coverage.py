"""What a team's rules hear of between them."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import cache

from bot.model.clock import JST
from bot.model.kinds import Kind, Severity
from bot.model.reports import ISSUED, Alert
from bot.rules.calendar import Window, is_holiday
from bot.rules.selection import Selection
from bot.rules.teams import Rule, Team

_Hours = tuple[Window, ...]  # a rule's `active`


class Coverage:
    def __init__(self, team: Team, today: date, moments: list[datetime] | None = None) -> None:
        """It is judged at `moments`, or else at the turning points of the team's own hours."""
        self._rules = [rule for rule in team.rules if rule.tells_news]
        self._moments = moments or turning_points((window for rule in team.rules for window in rule.active), today)
        quiet = (quiet.window for rule in team.rules for quiet in rule.quiet_hours)
        self._all_moments = sorted({*self._moments, *turning_points(quiet, today)})
        self._admitting = cache(self._find_admitting)
        self._active = cache(self._find_active)
        self._towns = cache(lambda selection: selection.every_town)

    def hears(self, rule: Rule, match: Selection, kind: Kind) -> bool:
        """Whether the team is told of the kind wherever and whenever the rule watches. `match` is it, or a part."""
        if rule.selection.all_of and match.selects_or_outgrown(_bare(kind, min(self._towns(match), default=""))):
            return True
        towns: dict[_Hours, set[str]] = {}
        wanted = self._towns(match)
        for other in self._admitting(kind):
            if is_no_narrower(other.selection, match, kind):
                towns.setdefault(other.active, set()).update(self._towns(other.selection))
                if other.active in ((), rule.active) and wanted <= towns[other.active]:
                    return True
        moments = self._active(rule.active) if towns else frozenset()
        shifts = {tuple(hours for hours in towns if moment in self._active(hours)) for moment in moments}
        return bool(shifts) and all(not wanted.difference(*(towns[hours] for hours in shift)) for shift in shifts)

    def first_silence(self, rule: Rule, kind: Kind, urgency: Severity) -> datetime | None:
        """A time at which the rule would hold the kind, and no other would tell of it in all of the rule's towns."""
        wanted = self._towns(rule.selection)
        others = [other for other in self._admitting(kind) if is_no_narrower(other.selection, rule.selection, kind)]
        covering: set[tuple[Rule, ...]] = set()
        for moment in self._all_moments:
            if not rule.hold(urgency, moment, muted=False):
                continue
            awake = tuple(other for other in others if not other.hold(urgency, moment, muted=False))
            if awake not in covering and wanted.difference(*(self._towns(other.selection) for other in awake)):
                return moment
            covering.add(awake)
        return None

    def _find_admitting(self, kind: Kind) -> list[Rule]:
        """Never a rule with `all_of` or `forecast`, which is silent on a kind alone."""
        return [rule for rule in self._rules if rule.selection.admits(kind)]

    def _find_active(self, hours: _Hours) -> frozenset[datetime]:
        return frozenset(at for at in self._moments if not hours or any(window.holds(at) for window in hours))


def turning_points(windows: Iterable[Window], today: date, days: int = 7) -> list[datetime]:
    """Each time at which some rule can begin or cease to be active, in the coming days and on the next holiday."""
    clocks = {timedelta(0), *(end for window in windows for span in window.hours for end in span)}
    year = [today + timedelta(days=ahead) for ahead in range(366)]
    holiday = next(day for day in year if day.weekday() < 5 and is_holiday(day))
    return [datetime.combine(day, time(), JST) + clock for day in (*year[:days], holiday) for clock in clocks]


def _bare(kind: Kind, town: str = "") -> Alert:
    """With no condition, and of no particular river or volcano."""
    return Alert(town, "", kind, ISSUED, "")


def is_no_narrower(other: Selection, match: Selection, kind: Kind) -> bool:
    """Places apart, `other` asks nothing more of the kind than `match` asks of its own."""
    if not (other.hears_every_beginning or (match.statuses and match.statuses <= other.statuses)):
        return False
    conditions = frozenset() if other.conditions == match.conditions else other.conditions
    filters = tuple(own for own in other.filters if own not in match.filters)
    if not (conditions or filters):
        return True
    further = replace(other, areas=None, except_areas=frozenset(), conditions=conditions, filters=filters)
    return further.selects(_bare(kind))
