"""Outlooks, 警報級の可能性: how likely a warning is in the coming days. Each issue replaces the last."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any

from bot.families import examples
from bot.families.outlooks import grids, reader, rules
from bot.families.outlooks.kinds import (
    FAR,
    HIGH,
    MEDIUM,
    NAME,
    NEAR,
    chances_of,
    comes_sooner,
    outlook_days,
    outlook_for,
)
from bot.families.warnings.kinds import Weather
from bot.jma import areas
from bot.model.asking import Filter, Heard, Match
from bot.model.changes import Change, ChangeType
from bot.model.charts import Chart, Grid, Period, Row, Table
from bot.model.family import JMA_SITE, Family, Setting, Wording
from bot.model.kinds import Hazard, Kind
from bot.model.reports import Alert, Report
from bot.model.telegram_types import CURRENT, LEGACY, REGULAR_FEED, Haste, Keep, TelegramType
from bot.model.words import Words

_REGIONS_SHOWN = 6
_FAR = TelegramType(
    "VPFW60",
    "警報級の可能性（明後日以降）",
    NAME,
    reader.read,
    (HIGH.hazard,),
    feed=REGULAR_FEED,
    keep=Keep.NEWEST,
    haste=Haste.UNHURRIED,
    shed_at=1,
    bears_on_calm=False,
)
_PHRASES = {
    "outlook": ("{hazard}の警報級の可能性 {days}", "Probability of {hazard} warnings [警報級の可能性] {days}"),
    "outlook_gone": ("{hazard}の警報級の可能性 ［高］［中］の予想なし", "{hazard}: warnings no longer expected"),
    "outlook_sooner": ("可能性のある時間帯が早まりました", "The possibility now begins earlier in the day"),
    "outlook_title": ("警報級の可能性", "Probability of warnings (警報級の可能性)"),
    "高": ("高", "High"),
    "中": ("中", "Mid"),
}


class Outlooks(Family):
    name = NAME
    hazards = (
        Hazard(HIGH.hazard, ("早期注意情報", "警報級の可能性"), english="Probability of Warnings", on_request=True),
    )
    kinds = (MEDIUM, HIGH)
    telegram_types = (
        replace(_FAR, code="VPFD61", title="早期注意情報（明後日まで）", formats=(CURRENT,)),
        _FAR,
        replace(_FAR, code="VPFD60", title="警報級の可能性（明日まで）", formats=(LEGACY,), legacy=True),
    )
    page = "probability/"
    phrases = _PHRASES
    match_keys = rules.MatchKeys
    form_keys = rules.FORM_KEYS
    json_fields = {"outlook_for": None}
    chart_variable = "outlooks"
    in_reports = True

    def example(self, now: datetime) -> list[Report]:
        reports = []
        for (rank, grade), at in zip((("中", 2), ("高", 3), ("なし", 0)), examples.moments(now, 3), strict=True):
            row = Row("大雨の警報級の可能性", Weather.RAIN, "", "", (rank,), (grade,))
            chart = Chart(NEAR, examples.TOWN, "千代田区", at, at, (Table((Period(now, now + timedelta(1)),), (row,)),))
            reports.append(reader.report_of(examples.source(NAME, "早期注意情報", at), (chart,), NEAR))
        return reports

    def english(self, kind: Kind) -> str:
        return f"{kind.key.title()} Probability of Warnings"

    def classify(self, before: Alert | None, after: Alert | None, sibling: Alert | None) -> ChangeType:
        if after is None:
            return ChangeType.LIFTED
        known, was, now = outlook_days([before, sibling]), outlook_days([before]), outlook_days([after])
        if any(high > known.get(day, high) for day, high in now.items()):
            return ChangeType.RAISED
        if now.keys() - known.keys():
            return ChangeType.ISSUED
        if comes_sooner(before, after):
            return ChangeType.RAISED
        lower = any(high < was.get(day, high) for day, high in now.items())
        return ChangeType.LOWERED if lower else ChangeType.CONTINUED

    def sibling_topic(self, topic: str) -> str | None:
        """A day passes from the far range to the near one."""
        hazard, _, range_ = topic.partition("/")
        return f"{hazard}/{NEAR if range_ == FAR else FAR}"

    def filter(self, keys: Any, towns: frozenset[str] | None) -> Filter | None:
        narrowing = rules.Narrowing(frozenset(keys.possibility), frozenset(keys.outlook_for), keys.within)
        return None if narrowing == rules.Narrowing() else narrowing

    def hears(self, match: Match, change: Change) -> bool | None:
        return rules.hears(match, change)

    def doubts(self, match: Match, heard: Heard, *, legacy_feed: bool) -> Iterator[str]:
        return rules.doubts(match)

    def likeness(self, change: Change) -> Hashable:
        return outlook_for(change.alert), *_days(change)

    def word(self, changes: Sequence[Change], setting: Setting) -> Wording:
        first, words = changes[0], setting.words
        days = " ".join(f"{words.day(day)}［{words['高' if high else '中']}］" for day, high in _days(first))
        hazard = words.hazard(outlook_for(first.alert))
        heading = words.say("outlook" if first.after else "outlook_gone", hazard=hazard, days=days)
        sooner = all(comes_sooner(change.before, change.after) for change in changes)
        return Wording(heading, words["outlook_sooner"] if sooner else "", mark="📅")

    def link(self, area_codes: frozenset[str], words: Words) -> str:
        return JMA_SITE + self.page + areas.page_of(frozenset(map(areas.office_of, area_codes)), english=words.english)

    def charts(self, changes: Sequence[Change], towns: Sequence[str], setting: Setting) -> list[Grid]:
        told = [change.alert.area_code for change in changes if change.alert.kind.family == NAME]
        found = grids.outlooks(setting.charts, [*told, *towns], setting.now, setting.words)
        found.sort(key=lambda grid: -max(cell.grade for line in grid.lines for cell in line.cells))
        return found[:_REGIONS_SHOWN]

    def page_charts(self, towns: Sequence[str], setting: Setting) -> list[Grid]:
        return grids.outlooks(setting.charts, towns[: _REGIONS_SHOWN * 10], setting.now, setting.words)[:_REGIONS_SHOWN]

    def describe(self, alert: Alert) -> dict[str, object]:
        return {"outlook_for": outlook_for(alert)}

    def describe_in_full(self, alert: Alert) -> dict[str, object]:
        if alert.kind.family != NAME:
            return {}
        chances = [{"start": c.start, "end": c.end, "possibility": "高" if c.high else "中"} for c in chances_of(alert)]
        return {"outlook_for": outlook_for(alert), "region": alert.subject, "chances": chances}


def _days(change: Change) -> list[tuple[date, bool]]:
    return sorted(outlook_days([change.after]).items())
