"""Tsunami warnings and advisories. JMA grades 66 stretches of coast, and a grade stands until JMA ends it."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from bot.families import examples
from bot.families.ladders import missing_steps
from bot.families.tsunami import alerts, news, reader, rules, showing, wording
from bot.families.tsunami.advice import TRANSLATIONS, headline
from bot.families.tsunami.kinds import (
    ADVISORY,
    MAJOR,
    NAME,
    NEARBY,
    TOPICS,
    WARNING,
    Coast,
    is_nearby,
    size,
    worst_coast,
)
from bot.families.tsunami.phrases import PHRASES
from bot.families.tsunami.regions import Region, along, near, not_far_from, regions
from bot.language import later
from bot.model.asking import Filter, Heard, Match, Term
from bot.model.changes import Change, ChangeType
from bot.model.family import Family, Setting, Wording
from bot.model.kinds import Hazard, Kind
from bot.model.reports import CONTINUED, ISSUED, Alert, Report
from bot.model.telegram_types import QUAKE_FEED, Haste, Keep, TelegramType
from bot.model.text import fold
from bot.model.words import Words

_GRADES = TelegramType(
    "VTSE41",
    "津波警報・注意報・予報a",
    NAME,
    reader.read_grades,
    (NAME,),
    QUAKE_FEED,
    haste=Haste.FOREMOST,
    local=False,
)
# A VTSE51 can be the only word of a warning, but one that is lost must not hold back the all-clear for a day.
_GAUGES = replace(_GRADES, keep=Keep.RECENT, haste=Haste.USUAL, doubt_lasts=timedelta(minutes=30))
_ENGLISH = {ADVISORY.key: "Tsunami Advisory", WARNING.key: "Tsunami Warning", MAJOR.key: "Major Tsunami Warning"}
_USUAL_HEIGHT = {ADVISORY: "１ｍ", WARNING: "３ｍ", MAJOR: "５ｍ"}


class Tsunami(Family):
    name = NAME
    hazards = (Hazard(NAME, ("津波",), "Tsunami", on_request=True),)
    kinds = (ADVISORY, WARNING, MAJOR)
    telegram_types = (
        _GRADES,
        replace(_GAUGES, code="VTSE51", title="津波情報a", reader=reader.read_observations),
        replace(
            _GAUGES, code="VTSE52", title="沖合の津波観測に関する情報", reader=reader.read_offshore, bears_on_calm=False
        ),
    )
    foremost = True
    by_default = {"tsunami": {"hazards": NAME}}
    page = "map.html#contents=tsunami"
    phrases = PHRASES
    match_keys = rules.MatchKeys
    form_keys = rules.FORM_KEYS
    given_keys = rules.GivenKeys
    template_fields = {"coasts": ()}
    json_fields = {
        "tsunami_region": None,
        "tsunami_height": None,
        "tsunami_arrival": None,
        "tsunami_nearby": None,
        "tsunami_observed": None,
    }
    place_remark = later(
        "Tsunami regions are matched to towns by a table that Keiho derived from coastlines. It is not JMA's."
    )

    def example(self, now: datetime) -> list[Report]:
        steps = (None, ADVISORY), (ADVISORY, MAJOR), (MAJOR, WARNING), (WARNING, None)
        made = (
            _made_up(along([examples.TOWN]), was, kind, at)
            for (was, kind), at in zip(steps, examples.moments(now, len(steps)), strict=True)
        )
        return [
            replace(r, alerts=tuple(a for a in r.alerts if a.area_code == examples.TOWN and not is_nearby(a)))
            for r in made
        ]

    def given(self, keys: Any, kinds: Sequence[Kind], towns: frozenset[str], now: datetime) -> Iterator[Report]:
        coasts = [keys.tsunami_region] if keys.tsunami_region else along(towns) or not_far_from(towns) or near(towns)
        if kinds:
            kind = max(kinds, key=lambda kind: kind.severity)
            yield _made_up(coasts, kind, None, now) if keys.lifted else _made_up(coasts, None, kind, now)

    def english(self, kind: Kind) -> str:
        return _ENGLISH[kind.key]

    def classify(self, before: Alert | None, after: Alert | None, sibling: Alert | None) -> ChangeType:
        if before and after and before.kind.key == after.kind.key and news.is_another_tsunami(before, after):
            return ChangeType.ISSUED
        return super().classify(before, after, sibling)

    def is_worse(self, before: Alert, after: Alert) -> bool:
        return news.is_worse(before, after)

    def sibling_topic(self, topic: str) -> str | None:
        return NAME if topic == NEARBY else None

    def filter(self, keys: Any, towns: frozenset[str] | None) -> Filter | None:
        return rules.on_coasts(keys, towns)

    def hears(self, match: Match, change: Change) -> bool | None:
        if change.sibling and match.selects(change.sibling) and _is_no_milder(change.sibling, change):
            return False  # The town's own coast has as high a grade, so a nearby one changes nothing for it.
        if change.type is ChangeType.LOWERED and ISSUED in match.statuses and news.brings_a_first_wave(change):
            return True  # The two were read together, and the wave alone would have been told.
        if change.type is not ChangeType.CONTINUED or change.first_seen:
            return None
        development = news.of_change(change)
        if development in (news.Development.FIRST_WAVE, news.Development.STATIONS):
            return not match.statuses or not match.statuses.isdisjoint({ISSUED, CONTINUED, change.type})
        if development is news.Development.HEIGHT_REVISED and not match.statuses:
            return True
        return False if change.source.telegram in ("VTSE51", "VTSE52") else None

    def is_declined(self, alert: Alert, matches: Sequence[Match]) -> bool:
        if not is_nearby(alert) or any(match.towns is None for match in matches):
            return False  # A rule for all Japan passes over nearby coasts without having opted out.
        filters = [own for match in matches for own in match.filters if isinstance(own, rules.OnCoasts)]
        return bool(filters) and all(own.own_coasts_only and not own.names for own in filters)

    def only_fills_in(self, change: Change) -> bool:
        return change.type is ChangeType.CONTINUED and news.of_change(change) is news.Development.STATIONS

    def term(self, word: str) -> Term | None:
        known = any(word == fold(region.name) for region in regions().values())
        return Term(later("a tsunami region"), rules.KEY, "tsunami_region") if known else None

    def doubts(self, match: Match, heard: Heard, *, legacy_feed: bool) -> Iterator[str]:
        return missing_steps(match, heard, self.kinds)

    def notes(self, match: Match, heard: Heard) -> Iterator[str]:
        if any(map(match.admits, self.kinds)):
            yield from rules.no_coast(match)

    def team_notes(self, matches: Sequence[Match]) -> Iterator[str]:
        return rules.no_rule(matches)

    def about_place(self, towns: frozenset[str]) -> dict[str, list[str]]:
        return {"tsunami_regions": [region.name for region in along(towns)]}

    def name_of(self, alert: Alert, words: Words, *, ended: bool = False) -> str:
        return wording.name_of(alert, words)

    def call_to_act(self, alert: Alert, words: Words) -> str:
        return words["tsunami_evacuate"] if alert.kind.severity >= WARNING.severity else ""

    def particulars(self, alert: Alert, words: Words) -> tuple[str, ...]:
        return wording.particulars(alert, words)

    def likeness(self, change: Change) -> Hashable:
        return change.alert.topic, news.of_change(change), wording.by_another_coast(change)

    def rank(self, alert: Alert) -> int:
        """A town's own coast comes before one nearby, and then the greater height comes first."""
        return (0 if is_nearby(alert) else 100_000) + round(size(worst_coast(alert).height) * 100)

    def worth_showing(self, changes: Sequence[Change], filters: Sequence[Filter] = ()) -> Sequence[Change]:
        return showing.once_each(changes, [own for own in filters if isinstance(own, rules.OnCoasts)])

    def word(self, changes: Sequence[Change], setting: Setting) -> Wording:
        named = {name for own in setting.filters if isinstance(own, rules.OnCoasts) for name in own.names}
        return wording.word(changes, setting.words, named)

    def headline(self, changes: Sequence[Change], words: Words) -> str:
        return headline(changes, words)

    def translation(self, advice: str) -> str:
        return TRANSLATIONS.get(advice, "")

    def describe(self, alert: Alert) -> dict[str, object]:
        coast = worst_coast(alert)
        arrival = coast.arrives_at.isoformat() if coast.arrives_at else coast.arrival
        return {
            "tsunami_region": coast.name,
            "tsunami_height": coast.height or None,
            "tsunami_arrival": arrival or None,
            "tsunami_nearby": is_nearby(alert),
            "tsunami_observed": (coast.highest.height or None) if coast.highest else None,
        }

    def describe_in_full(self, alert: Alert) -> dict[str, object]:
        return self.describe(alert) if alert.kind.family == NAME else {}


def _made_up(regions: Iterable[Region], was: Kind | None, kind: Kind | None, at: datetime) -> Report:
    height, arrives_at = (_USUAL_HEIGHT[kind], at + timedelta(minutes=30)) if kind else ("", None)
    coasts = [Coast(region.code, region.name, kind, was, height, arrives_at) for region in regions]
    source = examples.source(NAME, "津波警報・注意報・予報", at)
    return replace(examples.report(source, alerts.for_towns(coasts, (), at), NAME, series=True), topics=TOPICS)


def _is_no_milder(own: Alert, nearby: Change) -> bool:
    return all(own.kind.severity >= alert.kind.severity for alert in (nearby.before, nearby.after) if alert)
