"""How rivers are told."""

from collections.abc import Sequence

from bot.families import levels
from bot.families.rivers import gauges
from bot.families.rivers.kinds import OVERFLOWING, Station, overflow_of, stations_of
from bot.families.rivers.rules import named_rivers
from bot.model.changes import Change, ChangeType
from bot.model.family import Setting, Wording
from bot.model.kinds import Severity
from bot.model.reports import Alert
from bot.model.words import Words

PHRASES = {
    "overflowing": ("【氾濫発生】", " [flooding has begun, 氾濫発生]"),
    "river": ("河川", "River"),
    "breach": ("（氾濫発生箇所：{places}）", " (overflowing at {places})"),
    "breach_elsewhere": ("（この区間で氾濫発生）", " (overflowing in this section)"),
    "flood_water": ("氾濫水の予報", "Flood water forecast (氾濫水の予報)"),
    "station": ("{river}（{name}）", "{river} at {name}"),
    "station_level": ("レベル{level}相当", "level {level}"),
    "station_low": ("レベル2未満", "below level 2"),
    "station_stands": ("{station}は{level}", "{station} is {level}"),
    "station_risen": ("{station}が{level}に上昇", "{station} has risen to {level}"),
    "station_reached": (
        "{station}が氾濫危険の基準に到達（{level}）",
        "{station} is at its danger line ({level})",
    ),
    "station_leads": ("{station}／{section}", "{station}; {section}"),
    "stations": ("観測所ごと：{stations}", "By gauge: {stations}"),
}


def name_of(alert: Alert, words: Words, *, ended: bool) -> str:
    name, water = words.kind(alert.kind), overflow_of(alert)
    if water and water.here and not ended and OVERFLOWING not in name:
        name += words["overflowing"]
    return f"{alert.subject} {name}".strip()


def word(changes: Sequence[Change], setting: Setting) -> Wording:
    first, words = changes[0], setting.words
    waters = [water for change in changes if change.after and (water := overflow_of(change.after))]
    arrivals = tuple(dict.fromkeys(line for water in waters for line in water.arrival))
    note = ""
    if waters and waters[0].breaches:
        note = words.say("breach", places=words.listing(list(waters[0].breaches)))
    elif first.after and OVERFLOWING in first.alert.conditions and not (waters and waters[0].here):
        note = words["breach_elsewhere"]
    fields = {"river": first.alert.subject, "flood_water": arrivals}
    if first.after is None or first.passed:
        return Wording(note=note, fields=fields)
    rivers = named_rivers(setting.filters)
    own = {station.code: station for change in changes for station in gauges.own(stations_of(change.alert), rivers)}
    worst_first = sorted(own.values(), key=lambda station: station.height, reverse=True)
    lines = _by_station(worst_first, stations_of(first.alert), words), levels.meaning(first.alert.kind, words)
    fields["river_lines"] = tuple(filter(None, lines))
    return Wording(_heading(first, worst_first, words), note=note, fields=fields)


def _heading(change: Change, own: Sequence[Station], words: Words) -> str:
    """The team's own gauge leads if it has risen, or if the section's level is another gauge's."""
    alert, before = change.alert, change.before
    same_level = before is not None and before.kind.severity == alert.kind.severity
    risen = {station.code for station in gauges.risen(before, alert)} if same_level else set()
    leader = next((station for station in own if station.code in risen), None)
    if before and leader:
        was_foreseen = any(old.code == leader.code and old.level == leader.level for old in stations_of(before))
        station = _said("station_reached" if was_foreseen else "station_risen", leader, words)
    elif own and own[0].level < alert.kind.severity < Severity.EMERGENCY:
        # At level 5 the water may come from anywhere in the section, so no lower figure goes before it.
        station = _said("station_stands", own[0], words)
    else:
        return ""
    standing = change.standing or (same_level and change.type is ChangeType.RAISED)
    section = words.say("in_force" if standing else change.type, kind=name_of(alert, words, ended=False))
    return words.say("station_leads", station=station, section=section)


def _by_station(own: Sequence[Station], stations: Sequence[Station], words: Words) -> str:
    if len(stations) < 2:
        return ""
    codes = {station.code for station in own}
    ordered = [*own, *(station for station in stations if station.code not in codes)]
    return words.say("stations", stations=words.listing([_said("station_stands", one, words) for one in ordered]))


def _said(key: str, station: Station, words: Words) -> str:
    level = words.say("station_level", level=station.level) if station.level > 1 else words["station_low"]
    return words.say(key, station=words.say("station", river=station.river, name=station.name), level=level)
