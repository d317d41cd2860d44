"""A storm, a flood, a quake and a tsunami, each played in all the places that one team watches."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from bot.families import reading
from bot.families.rivers.rules import OnRivers
from bot.families.rivers.sections import sections, towns_along
from bot.families.tsunami.regions import Region, along, near
from bot.families.warnings import kinds
from bot.families.warnings import reader as warnings
from bot.jma import areas
from bot.language import later
from bot.made_up import builders, tsunami
from bot.made_up.builders import Telegram
from bot.made_up.quakes import Quake
from bot.model.reports import Report
from bot.rules.teams import Team

_CHIYODA = "1310100"  # This stands for the places of a team that watches all Japan.
_ONE_TYPE_PER_HAZARD = [code for code in warnings.HAZARDS if "VPWW55" <= code <= "VPWW61"]


@dataclass(frozen=True, slots=True)
class Scene:
    """One announcement of a scenario. The caption is in English, to be translated where it is shown."""

    caption: str
    telegrams: Callable[[datetime], list[Telegram]]

    def reports(self, at: datetime) -> list[Report]:
        return [reading.read(bytes(telegram), telegram.name) for telegram in self.telegrams(at)]


def scenes(scenario: str, team: Team, begins_at: datetime) -> list[Scene]:
    """Return the scenes of one of the `SCENARIOS`. There are none if the team has no such river or coast."""
    return list(SCENARIOS[scenario](team, begins_at))


def _towns(team: Team) -> list[str]:
    named = frozenset[str]().union(*(rule.selection.towns or () for rule in team.rules))
    return sorted(named.intersection(areas.places())) or [_CHIYODA]


def _storm(team: Team, _: datetime) -> Iterator[Scene]:
    course = (
        (later("Advisories for rain, landslides and wind"), "10 29 15"),
        (later("Level 3 warnings, and a storm warning"), "03 09 05"),
        (later("Level 4: rain and landslides"), "43 49 05"),
        (later("Level 5"), "33 49 05"),
        (later("The rain eases"), "03 09 15"),
        (later("All is lifted"), ""),
    )
    towns, before = _towns(team), ""
    for caption, codes in course:
        yield Scene(caption, partial(_warnings, towns, before.split(), codes.split()))
        before = codes


def _warnings(towns: Sequence[str], before: list[str], after: list[str], at: datetime) -> list[Telegram]:
    by_office = defaultdict(list)
    for town in towns:
        by_office[areas.office_of(town)].append(town)
    changed = {kinds.WEATHER[code].hazard for code in {*before} ^ {*after}}
    types = [code for code in _ONE_TYPE_PER_HAZARD if changed.intersection(warnings.HAZARDS[code])]
    return [
        builders.warning(code, at, dict.fromkeys(own, after), dict.fromkeys(own, before), "これは架空の情報です。")
        for own in by_office.values()
        for code in types
    ]


def _river(team: Team, _: datetime) -> Iterator[Scene]:
    course = (
        (later("The river reaches level 2"), "20"),
        (later("The river reaches level 3"), "30"),
        (later("The river reaches level 4"), "40"),
        (later("The river falls to level 2"), "22"),
        (later("All is lifted"), "10"),
    )
    chosen = _sections(team)
    if chosen:
        yield from (Scene(caption, partial(_levels, chosen, code)) for caption, code in course)


def _sections(team: Team) -> list[str]:
    """Return the sections that the team's rules name, or else all that can flood its towns."""
    filters = (own for rule in team.rules for own in rule.selection.filters)
    named = {code for own in filters if isinstance(own, OnRivers) for code in own.sections if code in sections()}
    towns = _towns(team)
    return sorted(named) or [code for code in sections() if not towns_along(frozenset({code})).isdisjoint(towns)]


def _levels(chosen: Sequence[str], code: str, at: datetime) -> list[Telegram]:
    return [builders.river(at, section, code) for section in chosen]


def _quake(team: Team, begins_at: datetime) -> Iterator[Scene]:
    quake, towns = Quake(begins_at, magnitude="6.8"), _towns(team)
    first, measured = dict.fromkeys(towns, "6-"), dict.fromkeys(towns, "6-") | {towns[0]: "6+"}
    yield Scene(later("A quake: the first report, by region"), lambda at: [quake.first_report(at, first)])
    yield Scene(later("Each town's own intensity"), lambda at: [quake.towns(at, measured)])
    yield Scene(later("An aftershock"), lambda at: [Quake(at).towns(at, dict.fromkeys(towns, "5-"))])


def _tsunami(team: Team, begins_at: datetime) -> Iterator[Scene]:
    course = (
        (later("A tsunami warning"), tsunami.WARNING),
        (later("A major tsunami warning"), tsunami.MAJOR),
        (later("It is lowered to an advisory"), tsunami.ADVISORY),
        (later("All is lifted"), tsunami.LIFTED),
    )
    towns = _towns(team)
    reached = sorted({*along(towns), *near(frozenset(towns))}, key=lambda coast: coast.code)
    if not reached:
        return
    quake, values = Quake(begins_at, magnitude="8.4", comment="0211"), dict.fromkeys(towns, "5+")
    yield Scene(later("A quake: the first report, by region"), lambda at: [quake.first_report(at, values)])
    last = tsunami.NONE
    for caption, code in course:
        yield Scene(caption, partial(_grades, reached, last, code))
        last = code


def _grades(reached: Sequence[Region], last: str, code: str, at: datetime) -> list[Telegram]:
    return [tsunami.grades(at, reached, last, code, event_id="made-up")]


SCENARIOS: dict[str, Callable[[Team, datetime], Iterator[Scene]]] = {
    "storm": _storm,
    "river": _river,
    "quake": _quake,
    "tsunami": _tsunami,
}
TITLES = {
    "storm": later("A storm"),
    "river": later("A river in flood"),
    "quake": later("An earthquake"),
    "tsunami": later("A tsunami"),
}

PREVIEWED = ("storm", "quake", "tsunami")  # An edit of a team is previewed with these.
