"""Bulletins, 気象防災速報: rainbands, record rain and intense snow. JMA never lifts one, so we keep it three hours."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from bot.families import examples
from bot.families.bulletins import reader
from bot.families.bulletins.kinds import BY_TAG, NAME, RAINBAND, RAINBAND_SOON, RECORD_RAIN, Observation
from bot.jma import areas
from bot.model.asking import Filter
from bot.model.changes import Change, ChangeType
from bot.model.family import JMA_SITE, Family, Setting, Wording
from bot.model.kinds import Hazard, Kind
from bot.model.reports import Alert, Report
from bot.model.telegram_types import LEGACY, Keep, TelegramType
from bot.model.words import Words

_LIFETIME = timedelta(hours=3)
_CURRENT = TelegramType(
    "VPBS50", "府県気象防災速報", NAME, reader.read, (RAINBAND.hazard,), keep=Keep.RECENT, lifetime=_LIFETIME
)
_ENGLISH = {
    "rainband": "Stationary Linear Rainband",
    "rainband_soon": "Stationary Linear Rainband Imminent",
    "record_rain": "Record-Breaking Heavy Rain",
    "heavy_snowfall": "Intense Snowfall",
}


class Bulletins(Family):
    name = NAME
    hazards = (Hazard(RAINBAND.hazard, ("気象防災速報", "速報"), "Bulletin", on_request=True),)
    kinds = tuple(BY_TAG.values())
    telegram_types = (
        _CURRENT,
        replace(_CURRENT, code="VPOA50", title="記録的短時間大雨情報", formats=(LEGACY,), legacy=True),
    )
    other_names = {
        "rainband": ("顕著な大雨に関する気象情報",),
        "rainband_soon": ("線状降水帯直前",),
        "record_rain": ("記録的短時間大雨情報", "記録雨"),
        "heavy_snowfall": ("顕著な大雪に関する気象情報",),
    }
    by_default = {"rain-bulletins": {"kinds": [RAINBAND.name, RAINBAND_SOON.name, RECORD_RAIN.name]}}
    page = "information/"

    def example(self, now: datetime) -> list[Report]:
        first, second = examples.moments(now, 2)
        fell = Observation(("八王子市付近",), "東京都東京地方")
        return [_made_up(RAINBAND, [examples.TOWN], first), _made_up(RECORD_RAIN, [examples.TOWN], second, facts=fell)]

    def given(self, keys: Any, kinds: Sequence[Kind], towns: frozenset[str], now: datetime) -> Iterator[Report]:
        return (_made_up(kind, sorted(towns), now, lifted=keys.lifted, conditions=keys.conditions) for kind in kinds)

    def english(self, kind: Kind) -> str:
        return _ENGLISH.get(kind.key, f"Bulletin {kind.severity.english}")

    def ladder(self, kind: Kind) -> list[Kind]:
        return [kind]

    def classify(self, before: Alert | None, after: Alert | None, sibling: Alert | None) -> ChangeType:
        if after is None:
            return ChangeType.CANCELLED
        was, now = _observation(before).at, _observation(after).at
        if was and now and now > was:
            return ChangeType.ISSUED  # A rainband has formed there again.
        return super().classify(before, after, sibling)

    def likeness(self, change: Change) -> Hashable:
        observed = _observation(change.alert)
        return observed.places or (None if change.alert.kind in (RAINBAND, RAINBAND_SOON) else observed.region)

    def word(self, changes: Sequence[Change], setting: Setting) -> Wording:
        alert, words = changes[0].alert, setting.words
        observed = _observation(alert)
        if alert.kind in (RAINBAND, RAINBAND_SOON) or not observed.region:
            return Wording()
        regions = words.listing(list(dict.fromkeys(_observation(change.alert).region for change in changes)))
        place = words.listing(list(observed.places)) + words.say("aside", text=regions) if observed.places else regions
        return Wording(place=place)

    def worth_showing(self, changes: Sequence[Change], filters: Sequence[Filter] = ()) -> Sequence[Change]:
        """The forecast of a rainband says nothing once it has formed."""
        formed = {c.alert.area_code: c.source.sent_at for c in changes if c.after and c.after.kind == RAINBAND}

        def overtaken(change: Change) -> bool:
            since = formed.get(change.alert.area_code)
            return change.alert.kind == RAINBAND_SOON and since is not None and since >= change.source.sent_at

        return [change for change in changes if not overtaken(change)]

    def link(self, area_codes: frozenset[str], words: Words) -> str:
        offices = frozenset(map(areas.office_of, area_codes))
        return JMA_SITE + self.page + areas.page_of(offices, english=False)


def _observation(alert: Alert | None) -> Observation:
    return alert.facts if alert and isinstance(alert.facts, Observation) else Observation()


def _made_up(kind: Kind, towns: Sequence[str], at: datetime, **fields: Any) -> Report:
    source = examples.source(NAME, kind.name, at, valid_until=at + _LIFETIME, end_is_ours=True)
    topic = f"{kind.key} {at}"
    return examples.report(source, examples.alerts(kind, towns, topic, **fields), topic, series=True, whole_series=True)
