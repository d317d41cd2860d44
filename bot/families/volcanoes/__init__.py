"""Volcanoes: warnings, which stand until JMA lifts them, eruptions, and the ash that is forecast to follow."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from bot.families import examples
from bot.families.volcanoes import names, reader, rules, wording
from bot.families.volcanoes.advice import ADVICE
from bot.families.volcanoes.kinds import (
    ASH,
    ASHFALLS,
    CRATER,
    ERUPTION,
    HEAVY_ASH,
    HOMES,
    MOUNTAIN,
    NAME,
    SEA,
    STONES,
    WARNINGS,
    Activity,
    activity_of,
)
from bot.families.volcanoes.names import Volcano
from bot.language import later
from bot.model.asking import Filter, Heard, Match, Term
from bot.model.changes import Change, ChangeType
from bot.model.family import Family, Setting, Wording
from bot.model.kinds import Hazard, Kind
from bot.model.reports import Alert, Report
from bot.model.telegram_types import QUAKE_FEED, Haste, Keep, TelegramType
from bot.model.words import Words

_ERUPTION_MEMORY = timedelta(days=1)
_ASH_LIFETIME = timedelta(hours=7)  # if a telegram should state none
_WARNING = TelegramType(
    "VFVO50", "噴火警報・予報", NAME, reader.read_warning, (NAME,), feed=QUAKE_FEED, haste=Haste.URGENT, local=False
)
_ERUPTION = replace(
    _WARNING,
    code="VFVO56",
    title="噴火速報",
    reader=reader.read_eruption,
    keep=Keep.SINCE_FOLLOWED,
    lifetime=_ERUPTION_MEMORY,
)
_ASHFALL = replace(_WARNING, reader=reader.read_ashfall, haste=Haste.USUAL, lifetime=_ASH_LIFETIME)
_ENGLISH = {
    CRATER: "Volcanic Warning (near the crater)",
    SEA: "Volcanic Warning (sea area)",
    MOUNTAIN: "Volcanic Warning (mountain restrictions)",
    HOMES: "Volcanic Warning (residential area)",
    ERUPTION: "Eruption Notice",
    STONES: "Ash Fall Forecast (small stones)",
    ASH: "Ash Fall Forecast (moderate)",
    HEAVY_ASH: "Ash Fall Forecast (heavy)",
}


class Volcanoes(Family):
    name = NAME
    hazards = (Hazard(NAME, ("火山", "噴火"), "Volcano", on_request=True),)
    kinds = (STONES, ASH, HEAVY_ASH, CRATER, SEA, MOUNTAIN, ERUPTION, HOMES)
    telegram_types = (
        _WARNING,
        _ERUPTION,
        replace(_ASHFALL, code="VFVO54", title="降灰予報（速報）"),
        replace(_ASHFALL, code="VFVO55", title="降灰予報（詳細）"),
    )
    other_names = {CRATER.key: ("火口周辺警報",), ASH.key: ("やや多量の降灰",), HEAVY_ASH.key: ("多量の降灰",)}
    page = "map.html#contents=volcano"
    phrases = wording.PHRASES
    match_keys = rules.MatchKeys
    form_keys = rules.FORM_KEYS
    given_keys = rules.GivenKeys
    template_fields = {"volcano": "", "volcano_lines": ()}
    json_fields = {"volcano": None, "volcano_level": None}
    stands_in_silence = True

    def example(self, now: datetime) -> list[Report]:
        steps = (CRATER, 2), (CRATER, 3), (ERUPTION, 0), (HOMES, 5), (HEAVY_ASH, 0), (CRATER, 3)
        *moments, last = examples.moments(now, len(steps) + 1)
        fuji, towns = names.parse("富士山"), [examples.TOWN]
        reports = [_made_up(kind, fuji, towns, at, level) for (kind, level), at in zip(steps, moments, strict=True)]
        return [*reports, _made_up(CRATER, fuji, towns, last, lifted=True)]

    def given(self, keys: Any, kinds: Sequence[Kind], towns: frozenset[str], now: datetime) -> Iterator[Report]:
        volcano = keys.volcano or Volcano("", "", "")
        for kind in kinds or ([CRATER] if keys.volcano else []):
            yield _made_up(kind, volcano, sorted(towns), now, lifted=keys.lifted)

    def english(self, kind: Kind) -> str:
        return _ENGLISH.get(kind, "Volcanic Warning")

    def ladder(self, kind: Kind) -> list[Kind]:
        return next((list(steps) for steps in (WARNINGS, ASHFALLS) if kind in steps), [kind])

    def blind_spot(self, kind: Kind) -> str:
        return "volcano_blind_spot" if kind in WARNINGS else ""

    def classify(self, before: Alert | None, after: Alert | None, sibling: Alert | None) -> ChangeType:
        if before and after and before.kind.severity == after.kind.severity:
            was, now = activity_of(before).step, activity_of(after).step
            if was and now and was != now:
                return ChangeType.RAISED if now > was else ChangeType.LOWERED
            if STONES in (before.kind, after.kind) and before.kind != after.kind:
                only_less_ash = after.kind == STONES and activity_of(before).stones
                return ChangeType.LOWERED if only_less_ash else ChangeType.RAISED
        if before and after is None and before.kind == ERUPTION:
            return ChangeType.CANCELLED  # A correction has left the town out.
        return super().classify(before, after, sibling)

    def is_worse(self, before: Alert, after: Alert) -> bool:
        was, now = activity_of(before), activity_of(after)
        if after.kind in WARNINGS:
            return 0 < was.zone_in_metres < now.zone_in_metres
        return now.stones > was.stones

    def filter(self, keys: Any, towns: frozenset[str] | None) -> Filter | None:
        return rules.of_volcanoes(keys)

    def hears(self, match: Match, change: Change) -> bool | None:
        """JMA reissues a warning only to change it, as when it widens the danger zone at the same level."""
        if match.statuses or change.alert.kind in ASHFALLS or not (change.before and change.after):
            return None
        return True if _said(change.before) != _said(change.after) else None

    def term(self, word: str) -> Term | None:
        return Term(later("a volcano"), "volcanoes", "volcano") if names.is_volcano(word) else None

    def doubts(self, match: Match, heard: Heard, *, legacy_feed: bool) -> Iterator[str]:
        return rules.doubts(match, heard)

    def notes(self, match: Match, heard: Heard) -> Iterator[str]:
        return rules.notes(match)

    def name_of(self, alert: Alert, words: Words, *, ended: bool = False) -> str:
        return wording.name_of(alert, words, ended=ended)

    def likeness(self, change: Change) -> Hashable:
        return change.alert.topic, change.after and change.after.facts

    def word(self, changes: Sequence[Change], setting: Setting) -> Wording:
        return wording.word(changes, setting.words)

    def translation(self, advice: str) -> str:
        return ADVICE.translate(advice)

    def describe(self, alert: Alert) -> dict[str, object]:
        return {"volcano": alert.subject, "volcano_level": activity_of(alert).level or None}

    def describe_in_full(self, alert: Alert) -> dict[str, object]:
        if alert.kind.family != NAME:
            return {}
        facts = activity_of(alert)
        return self.describe(alert) | {
            "volcano_code": facts.volcano,
            "erupted_at": facts.erupted_at,
            "stones": facts.stones,
        }


def _said(alert: Alert) -> object:
    facts = activity_of(alert)
    return facts.headline, facts.response, facts.erupted_at, facts.presumed


def _made_up(
    kind: Kind, volcano: Volcano, towns: Sequence[str], at: datetime, level: int = 0, *, lifted: bool = False
) -> Report:
    source = examples.source(NAME, kind.name, at)
    facts, topic = Activity(volcano.code, level=level, step=level), f"volcano {volcano.code}"
    if kind == ERUPTION:
        source = replace(source, valid_until=at + _ERUPTION_MEMORY, end_is_ours=True)
        facts, topic = replace(facts, erupted_at=at), f"eruption {volcano.code} {at}"
    elif kind in ASHFALLS:
        source = replace(source, valid_until=at + _ASH_LIFETIME)
        facts, topic = replace(facts, erupted_at=at), f"ashfall {volcano.code}"
    alerts = examples.alerts(kind, towns, topic, lifted=lifted, subject=volcano.name, facts=facts)
    return examples.report(source, alerts, topic, series=True, whole_series=True)
