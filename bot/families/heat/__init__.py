"""Heatstroke alerts, 熱中症警戒アラート. Each is for one issuing area and one day, and lapses with the day."""

from collections.abc import Hashable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

from bot.families import examples
from bot.families.heat import reader
from bot.families.heat.kinds import HEAT, NAME, HotDay, hot_day_of
from bot.language import tr
from bot.model.asking import Heard, Match
from bot.model.changes import Change, ChangeType
from bot.model.clock import JST
from bot.model.family import Family, Setting, Wording
from bot.model.kinds import Hazard, Kind
from bot.model.reports import ISSUED, LIFTED, Alert, Report
from bot.model.telegram_types import TelegramType
from bot.model.words import Words

_LONGEST = timedelta(hours=32)  # from the evening before to the end of the day
_STATIONS_SHOWN = 12
_CLEAR_RISE = 2  # of the highest WBGT
_EXTREME = 35  # the WBGT of the special alert, if every station reaches it
_SEASON = ((4, 20), (10, 31))  # by month and day; alerts run from a Wednesday in late April to one in late October
_PHRASES = {
    "heat_for": ("{month}月{day}の{kind}", "{kind} for {day}"),
    "heat_wbgt": ("日最高暑さ指数（WBGT）の予測：{stations}", "Highest WBGT forecast: {stations}"),
    "heat_higher": ("{name} 暑さ指数の予測が{value}に上昇", "{name}: WBGT forecast up to {value}"),
    "heat_more": ("{stations} ほか{count}地点", "{stations} and {count} more"),
    "heat_blind_spot": (
        "環境省の熱中症特別警戒アラートは確認できません",
        "Keiho cannot see the Environment Ministry's special heatstroke alert",
    ),
}


class Heat(Family):
    name = NAME
    hazards = (Hazard(NAME, ("熱中症",), "Heat", on_request=True),)
    kinds = (HEAT,)
    telegram_types = (TelegramType("VPFT50", HEAT.name, NAME, reader.read, (NAME,), lifetime=_LONGEST),)
    other_names = {HEAT.key: ("熱中症警戒情報",)}
    page = "information/heat.html"
    phrases = _PHRASES
    template_fields = {"wbgt": ""}
    json_fields = {"heat_day": None}

    def example(self, now: datetime) -> list[Report]:
        return [_made_up([examples.TOWN], now, ISSUED)]

    def given(self, keys: Any, kinds: Sequence[Kind], towns: frozenset[str], now: datetime) -> Iterator[Report]:
        if kinds:
            known = [alert.area_code for alert in examples.alerts(HEAT, towns, NAME)]
            yield _made_up(known, now, LIFTED if keys.lifted else ISSUED)

    def english(self, kind: Kind) -> str:
        return "Heatstroke Alert"

    def blind_spot(self, kind: Kind) -> str:
        return "heat_blind_spot"

    def in_season(self, now: datetime) -> bool:
        today = now.astimezone(JST)
        return _SEASON[0] <= (today.month, today.day) <= _SEASON[1]

    def is_worse(self, before: Alert, after: Alert) -> bool:
        was, now = hot_day_of(before).highest, hot_day_of(after).highest
        return was > 0 and (now >= was + _CLEAR_RISE or was < _EXTREME <= now)

    def notes(self, match: Match, heard: Heard) -> Iterator[str]:
        if match.admits(HEAT):
            yield (
                tr(
                    "on the very hottest days it stays silent. 熱中症特別警戒アラート then takes the "
                    "place of 熱中症警戒アラート, and is not in JMA's feeds. Follow it at "
                    "https://www.wbgt.env.go.jp/ as well."
                )
            )

    def name_of(self, alert: Alert, words: Words, *, ended: bool = False) -> str:
        day = hot_day_of(alert).day
        return words.say("heat_for", kind=words.kind(alert.kind), month=day.month, day=words.day(day))

    def likeness(self, change: Change) -> Hashable:
        return hot_day_of(change.alert).day

    def word(self, changes: Sequence[Change], setting: Setting) -> Wording:
        words = setting.words
        days = dict.fromkeys(hot_day_of(change.after) for change in changes if change.after)
        hottest = sorted((station for day in days for station in day.wbgt), key=lambda station: -station[1])
        stations = words.listing([f"{name} {value}" for name, value in hottest[:_STATIONS_SHOWN]])
        if len(hottest) > _STATIONS_SHOWN:
            stations = words.say("heat_more", stations=stations, count=len(hottest) - _STATIONS_SHOWN)
        heading = ""
        if changes[0].type is ChangeType.RAISED:
            heading = words.say("heat_higher", name=self.name_of(changes[0].alert, words), value=hottest[0][1])
        return Wording(heading, fields={"wbgt": words.say("heat_wbgt", stations=stations) if hottest else ""})

    def describe(self, alert: Alert) -> dict[str, object]:
        return {"heat_day": hot_day_of(alert).day.isoformat()}

    def describe_in_full(self, alert: Alert) -> dict[str, object]:
        return self.describe(alert) | {"wbgt": dict(hot_day_of(alert).wbgt)} if alert.kind.family == NAME else {}


def _made_up(towns: list[str], at: datetime, status: str) -> Report:
    facts = HotDay(at.astimezone(JST).date(), (("東京", 33),))
    return reader.report_of(examples.source(NAME, HEAT.name, at), "", towns, facts, status)
