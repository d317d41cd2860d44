"""Rules that load, but cannot fire or will miss something."""

from collections.abc import Iterator
from datetime import date, timedelta

from bot.documents.problems import Gravity, Problem, did_you_mean
from bot.jma import areas, kinds
from bot.jma.kinds import Hazard, Kind
from bot.jma.sections import sections
from bot.rules import words
from bot.rules.selection import Selection
from bot.rules.teams import Rule, Team

_SISTERS = {
    Hazard.WIND: (Hazard.SNOWSTORM, "which JMA issues in the place of wind when it snows"),
    Hazard.RAIN: (Hazard.LANDSLIDE, "which no longer comes under rain"),
}


def lint(team: Team, legacy_feed: bool, today: date) -> list[Problem]:
    warnings = [
        Problem(team.path, rule.line, f"rule {rule.name}: {message}", Gravity.WARNING)
        for rule in team.rules
        for message in (*_doubts(rule.selection, legacy_feed), *_wrong_times(rule, today))
    ]
    notes = [
        Problem(team.path, rule.line, f"rule {rule.name}: {message}", Gravity.NOTE)
        for rule in team.rules
        for message in _unheard_sisters(rule.selection, [other.selection for other in team.rules])
    ]
    return warnings + notes


def _unheard_sisters(selection: Selection, whole_team: list[Selection]) -> Iterator[str]:
    for hazard, (sister, why) in _SISTERS.items():
        heard = any(other.admits(kind) for other in whole_team for kind in kinds.ladder(sister))
        if hazard in selection.hazards and not heard:
            yield f"no rule of this team hears of {sister} ({sister.japanese[0]}), {why}. Add {sister} to hazards."


def _doubts(selection: Selection, legacy_feed: bool) -> Iterator[str]:
    admitted = [kind for kind in kinds.ALL if selection.admits(kind)]
    if not admitted:
        yield "no kind meets all of kinds, hazards, min_severity, sighted and rivers, so it never fires. Drop one."
    yield from _missing_kinds(selection, legacy_feed)
    yield from _wrong_feed(selection, legacy_feed)
    yield from _wrong_areas(selection, admitted)
    hazards = {kind.hazard for kind in admitted}
    if admitted and (unreached := sorted(selection.hazards - hazards)):
        yield f"the other keys rule out every kind of {', '.join(unreached)}. Give that a rule of its own."
    if admitted and (codes := sorted(selection.kinds - {kind.key for kind in admitted})):
        yield f"the other keys rule out {', '.join(codes)} under kinds. Give that a rule of its own."
    if (selection.possibility or selection.outlook_for or selection.within) and Hazard.OUTLOOK not in hazards:
        yield "possibility, outlook_for and within narrow outlooks only. Add outlook to hazards."
    if selection.possibility == {False}:
        yield "possibility has 中 without 高, so it stays silent when a warning is most likely. Write [高, 中]."
    if selection.statuses == {"expired"} and Hazard.TORNADO not in hazards:
        yield "only tornado advisories expire, so it never fires. Write `statuses: 解除`."
    for word in sorted(selection.conditions - set(words.CONDITIONS)):
        yield f"JMA is not known to use the condition {word}. {did_you_mean(word, words.CONDITIONS)}"


def _wrong_times(rule: Rule, today: date) -> Iterator[str]:
    coming = [today + timedelta(days=ahead) for ahead in range(366)] if rule.active else []
    if coming and not any(window.on(day) for window in rule.active for day in coming):
        yield "it is active on no day of the coming year. Check the days under active."
    for key, windows in (("quiet_hours", [quiet.window for quiet in rule.quiet_hours]), ("active", rule.active)):
        if any(not w.hours for w in windows) and any(not (w.days or w.except_days) for w in windows):
            yield f"each entry of {key} counts by itself, and one is whole days. Combine them: {{days: , hours: }}."


def _listing(listed: list[Kind]) -> str:
    return ", ".join(f"{kind.code} ({kind.name})" if kind.key == kind.code else kind.name for kind in listed)


def _missing_kinds(selection: Selection, legacy_feed: bool) -> Iterator[str]:
    listed = [kind for kind in kinds.ALL if kind.key in selection.kinds and kind.hazard is not Hazard.BULLETIN]
    for hazard in dict.fromkeys(kind.hazard for kind in listed):
        lowest = min((kind for kind in listed if kind.hazard is hazard), key=lambda kind: kind.severity)
        ladder = list(kinds.RIVER.values()) if lowest in kinds.RIVER.values() else kinds.ladder(hazard)
        higher = [
            kind
            for kind in ladder
            if kind.severity > lowest.severity
            and kind.key not in selection.kinds
            and not (legacy_feed and kind.code in ("39", "43", "48"))
        ]
        if higher:
            yield (
                f"it has {_listing([lowest])} but not {_listing(higher)}, and JMA can go straight to those. "
                "Add them, or use hazards with min_severity."
            )
    rain = [kind for kind in listed if kind.hazard is Hazard.RAIN]
    written_before_may = rain and "43" not in selection.kinds and all(k.hazard is not Hazard.LANDSLIDE for k in listed)
    if written_before_may and not legacy_feed:
        lowest_rain = min(kind.severity for kind in rain)
        landslides = [kind for kind in kinds.ladder(Hazard.LANDSLIDE) if kind.severity >= lowest_rain]
        yield f"since May 2026 landslides no longer come under rain. To hear of them, add {_listing(landslides)}."


def _wrong_feed(selection: Selection, legacy_feed: bool) -> Iterator[str]:
    if (
        not legacy_feed
        and "土砂災害" in selection.conditions
        and not any(map(selection.admits, kinds.ladder(Hazard.LANDSLIDE)))
    ):
        yield "since May 2026 土砂災害 is a warning of its own, which this rule leaves out. Use `hazards: landslide`."
    absent = ("09", "29", "39", "43", "48") if legacy_feed else ("04", "18")
    if listed := [kinds.WEATHER[code] for code in absent if code in selection.kinds]:
        fix = "Use the current feed." if legacy_feed else "Use `hazards: [rain, flood]` for small and large rivers."
        yield f"{_listing(listed)} never comes on the {'legacy' if legacy_feed else 'current'} feed. {fix}"


def _wrong_areas(selection: Selection, admitted: list[Kind]) -> Iterator[str]:
    for code in sorted(selection.rivers - sections().keys()):
        yield f"the river section {code} is not in Keiho's table. Check the code."
    if selection.areas is None:
        return
    towns = [areas.places()[code] for code in sorted(selection.areas - selection.except_areas) if len(code) == 7]
    if not towns:
        yield "except_areas leaves none of its areas, so it never fires."
        return
    asked = {kind.hazard for kind in admitted if selection.kinds or selection.hazards}
    for hazard in (Hazard.WAVE, Hazard.SURGE):
        if hazard in asked and not any(hazard in town.marine_hazards for town in towns):
            where = towns[0].name + (" and its other areas are" if towns[1:] else " is")
            yield f"{where} inland: JMA issues no {hazard} ({hazard.japanese[0]}) warnings there. Add a coastal town."
    along = words.towns_along(selection.rivers)
    if along and along.isdisjoint(selection.areas):
        yield "none of its rivers floods any of its areas, so it never fires. Write `areas: 全国` under match."
    only_rivers = selection.hazards == {Hazard.FLOOD} and not selection.rivers
    if only_rivers and words.towns_along(frozenset(sections())).isdisjoint(selection.areas):
        yield "no river with a flood forecast reaches its areas. Small rivers come under `hazards: rain`."
