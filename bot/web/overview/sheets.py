"""JMA's table sheet, as the page draws it."""

from dataclasses import dataclass
from datetime import datetime

from bot.families import FAMILIES
from bot.insight import sheet
from bot.insight.overview.alerts import in_one_language
from bot.insight.overview.places import full_name, town_name
from bot.insight.overview.team import TeamOverview
from bot.language import later, tr
from bot.messages import sites
from bot.model.words import Words

# A swarm would fill the sheet, and each of its events has a card.
_WITH_CARDS = {hazard.name for family in FAMILIES if family.swarms for hazard in family.hazards}
_SITES_PER_TOWN = 5
_LIFTED_IN_ENGLISH = "L"
_ENGLISH_LEGEND = {
    "●": later("Warning or advisory issued"),
    "○": later("Warning or advisory continued"),
    "★": later("Urgent warning issued"),
    "☆": later("Urgent warning continued"),
    "■": later("Emergency warning issued"),
    "□": later("Emergency warning continued"),
}


@dataclass(frozen=True, slots=True)
class Heading:
    name: str
    grade: str  # This is empty if the kind has been lifted everywhere.
    as_of: datetime | None


@dataclass(frozen=True, slots=True)
class Line:
    code: str
    town: str
    sites: tuple[str, ...]
    cells: tuple[tuple[str, str], ...]  # Each is a mark and its grade.


@dataclass(frozen=True, slots=True)
class Sheet:
    headings: tuple[Heading, ...]
    lines: tuple[Line, ...]
    left_out: int
    legend: dict[str, str]


def draw(overview: TeamOverview, most_towns: int | None = None) -> Sheet:
    """With more than `most_towns`, it has those of the worst rows, still in JMA's order."""
    survey, words = overview.survey, overview.words
    events = {event.alert for event in survey.events.near(overview.team.rules, None)}
    columns, rows = sheet.table(overview.team, overview.towns, survey.state, survey.now, words, events)
    kept = [index for index, column in enumerate(columns) if column.hazard not in _WITH_CARDS]
    dates = {finding.name: finding.as_of for finding in overview.findings}
    headings = []
    for index in kept:
        name, stands = in_one_language(columns[index].name), any(_is_in_force(row.marks[index]) for row in rows)
        headings.append(Heading(name, columns[index].severity if stands else "", dates.get(name)))
    order = dict.fromkeys([*(town for row in overview.rows for town in row.place.towns), *(r.area_code for r in rows)])
    present = {row.area_code for row in rows}
    chosen = set([town for town in order if town in present][:most_towns])
    several_prefectures = len({code[:2] for code in present}) > 1
    lines = tuple(
        Line(
            row.area_code,
            _town(row, words, with_prefecture=several_prefectures),
            _sites(row, words),
            tuple(_cell(row.marks[index], columns[index].severity, words) for index in kept),
        )
        for row in rows
        if row.area_code in chosen
    )
    return Sheet(tuple(headings), lines, len(rows) - len(lines), _legend(words))


def _is_in_force(mark: str) -> bool:
    return mark not in ("", sheet.LIFTED)


def _cell(mark: str, grade: str, words: Words) -> tuple[str, str]:
    shown = _LIFTED_IN_ENGLISH if mark == sheet.LIFTED and words.english else mark
    return shown, grade if _is_in_force(mark) else ""


def _town(row: sheet.TownRow, words: Words, *, with_prefecture: bool) -> str:
    town = town_name(row.area_code, words)
    return full_name(row.area_code, words) if town and with_prefecture else town or row.area_name


def _sites(row: sheet.TownRow, words: Words) -> tuple[str, ...]:
    certain, possible = (sites.briefly(labels, _SITES_PER_TOWN, words) for labels in (row.sites, row.possible_sites))
    return tuple(filter(None, (certain, possible and words.say("page_sites_perhaps", names=possible))))


def _legend(words: Words) -> dict[str, str]:
    if not words.english:
        return sheet.LEGEND
    lowered = {
        mark: tr("{high} lowered to {low}", high=words.severity(high), low=words.severity(low))
        for (high, low), mark in sheet.DOWNGRADED.items()
    }
    return _ENGLISH_LEGEND | lowered | {_LIFTED_IN_ENGLISH: tr("Lifted")}
