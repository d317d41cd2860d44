"""Earthquakes, by the shaking in each town. A quake is an event: it is never in force, and nothing lifts it."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from bot.families import examples
from bot.families.earthquakes import identity, reader, records, regions, rules, wording
from bot.families.earthquakes.facts import Announcement, Quake, Says, Shaking, shaking
from bot.families.earthquakes.kinds import INTENSITIES, LONG_PERIODS, NAME, SCALE, is_long_period, stated_rank
from bot.language import tr
from bot.model.asking import Filter, Heard, Match, Term
from bot.model.changes import Change, ChangeType
from bot.model.family import Family, Setting, Wording
from bot.model.kinds import Hazard, Kind
from bot.model.reports import CANCELLATION, ISSUED, Alert, Report
from bot.model.telegram_types import QUAKE_FEED, Haste, Keep, TelegramType
from bot.model.words import Words

_REMEMBERED = timedelta(days=1)
_MADE_UP_AS = {Says.REGIONS: "VXSE51", Says.TOWNS: "VXSE53", Says.LONG_PERIOD: "VXSE62"}


def _type(code: str, title: str, says: Says, haste: Haste) -> TelegramType:
    return TelegramType(
        code,
        title,
        NAME,
        partial(reader.read, says),
        (NAME,),
        feed=QUAKE_FEED,
        keep=Keep.SINCE_FOLLOWED,
        haste=haste,
        local=False,
        bears_on_calm=False,
        lifetime=_REMEMBERED,
    )


class Earthquakes(Family):
    name = NAME
    hazards = (Hazard(NAME, ("地震", "地震情報"), "Earthquake", on_request=True),)
    kinds = (*INTENSITIES.values(), *LONG_PERIODS.values())
    telegram_types = (
        _type("VXSE51", "震度速報", Says.REGIONS, Haste.URGENT),
        _type("VXSE52", "震源に関する情報", Says.HYPOCENTRE, Haste.USUAL),
        _type("VXSE53", "震源・震度に関する情報", Says.TOWNS, Haste.URGENT),
        _type("VXSE61", "顕著な地震の震源要素更新のお知らせ", Says.HYPOCENTRE, Haste.UNHURRIED),
        _type("VXSE62", "長周期地震動に関する観測情報", Says.LONG_PERIOD, Haste.USUAL),
    )
    swarms = True
    by_default = {"earthquakes": {"min_intensity": "4"}}
    page = "map.html#contents=earthquake_map"
    phrases = wording.PHRASES
    match_keys = rules.MatchKeys
    form_keys = rules.FORM_KEYS
    given_keys = rules.GivenKeys
    template_fields = {"provisional": False, "caveats": ()}
    json_fields = {"intensity": None, "provisional": False, "unconfirmed": False, "long_period": None, "quake": None}

    def example(self, now: datetime) -> list[Report]:
        times, town = examples.moments(now, 9), [examples.TOWN]
        mistake, quake = Quake("mistake", times[0]), Quake("example", times[6])
        withdrawal = _made_up(INTENSITIES["4"], [], mistake, times[1])
        return [
            _made_up(INTENSITIES["4"], town, mistake, times[0]),
            replace(withdrawal, source=replace(withdrawal.source, info_type=CANCELLATION)),
            _made_up(INTENSITIES["5+"], town, quake, times[6], provisional=True),
            _made_up(INTENSITIES["4"], town, quake, times[7]),
            _made_up(INTENSITIES["5-"], town, quake, times[8]),
        ]

    def given(self, keys: Any, kinds: Sequence[Kind], towns: frozenset[str], now: datetime) -> Iterator[Report]:
        for number, kind in enumerate(filter(None, (keys.intensity, keys.long_period, *kinds))):
            yield _made_up(kind, towns, Quake(f"{now:%Y%m%d%H%M%S}-{number}", now), now)

    def english(self, kind: Kind) -> str:
        return wording.english(kind)

    def remark(self, kind: Kind) -> str:
        return f"min_long_period: {kind.code[1:]}" if is_long_period(kind) else f"min_intensity: {kind.code}"

    def ladder(self, kind: Kind) -> list[Kind]:
        return list(LONG_PERIODS.values()) if is_long_period(kind) else SCALE

    def classify(self, before: Alert | None, after: Alert | None, sibling: Alert | None) -> ChangeType:
        return records.classify(before, after)

    def continue_events(self, report: Report, remembered: Mapping[str, Sequence[Change]]) -> list[Change]:
        if not isinstance(report.facts, Announcement):
            return []
        return list(records.continued_by(report, report.facts, remembered))

    def filter(self, keys: Any, towns: frozenset[str] | None) -> Filter | None:
        return rules.thresholds(keys)

    def hears(self, match: Match, change: Change) -> bool | None:
        if change.before is None or change.after is None:
            return None
        was, now = shaking(change.before), shaking(change.after)
        omitted = now.provisional and now.unlisted > was.unlisted
        if was.withdrawn or omitted or was.provisional > now.provisional or was.assumed > now.assumed:
            # Whoever was told a stand-in or a mistake is told what JMA then says of the town, whatever that is.
            return not match.statuses or not match.statuses.isdisjoint({ISSUED, ChangeType.ISSUED, change.type})
        return False if change.type is ChangeType.CONTINUED else None

    def term(self, word: str) -> Term | None:
        return rules.term(word)

    def doubts(self, match: Match, heard: Heard, *, legacy_feed: bool) -> Iterator[str]:
        return rules.doubts(match, heard)

    def unheard(self, every_rule: Sequence[Match]) -> str:
        if any(match.admits(INTENSITIES["7"]) for match in every_rule):
            return ""
        return tr(
            "no team would hear of an earthquake. Add a rule with `{example}`.", example="match: {min_intensity: 4}"
        )

    def name_of(self, alert: Alert, words: Words, *, ended: bool = False) -> str:
        return wording.name_of(alert, words)

    def rank(self, alert: Alert) -> int:
        return 2 * stated_rank(alert.kind) + shaking(alert).measured  # Of equal values, a town's own leads.

    def occasion(self, change: Change) -> tuple[str, datetime]:
        return change.alert.topic.removesuffix(identity.LONG_PERIOD), shaking(change.alert).quake.at

    def likeness(self, change: Change) -> Hashable:
        return wording.likeness(change)

    def word(self, changes: Sequence[Change], setting: Setting) -> Wording:
        return wording.word(changes, setting.words)

    def headline(self, changes: Sequence[Change], words: Words) -> str:
        return wording.headline(changes[0])

    def describe(self, alert: Alert) -> dict[str, object]:
        facts, kind = shaking(alert), alert.kind
        quake, hypocentre = facts.quake, facts.quake.hypocentre
        return {
            "intensity": kind.code if kind.code in INTENSITIES else None,
            "provisional": facts.provisional,
            "unconfirmed": facts.assumed,
            "long_period": int(kind.code[1:]) if is_long_period(kind) else None,
            "quake": {
                "event_id": quake.event_id,
                "at": quake.at.isoformat(),
                "region": facts.region,
                "epicentre": hypocentre.place if hypocentre else None,
                "depth_km": hypocentre.depth_km if hypocentre else None,
                "magnitude": hypocentre.magnitude if hypocentre else None,
                "max_intensity": quake.strongest or None,
                "comments": [*quake.comment.lines, *filter(None, [quake.comment.explanation])] if quake.comment else [],
            },
        }

    def recorded_name(self, alert: Alert) -> str:
        facts = shaking(alert)
        if facts.assumed:
            return "震度5弱以上と推定（未入電）"
        return f"地域の最大{alert.kind.name}" if facts.provisional else alert.kind.name

    def describe_in_full(self, alert: Alert) -> dict[str, object]:
        return self.describe(alert) if alert.kind.family == NAME else {}


def _made_up(kind: Kind, towns: Iterable[str], quake: Quake, at: datetime, *, provisional: bool = False) -> Report:
    says = Says.LONG_PERIOD if is_long_period(kind) else Says.REGIONS if provisional else Says.TOWNS
    source = examples.source(
        NAME, kind.name, at, event_id=quake.event_id, valid_until=at + _REMEMBERED, end_is_ours=True
    )
    source = replace(source, telegram=_MADE_UP_AS[says])
    topic = reader.topic_of(quake.event_id)
    alerts = examples.alerts(kind, towns, topic)
    alerts = tuple(replace(a, facts=Shaking(quake, regions.name_around(a.area_code), provisional)) for a in alerts)
    return examples.report(source, alerts, topic, series=True, facts=Announcement(says, quake))
