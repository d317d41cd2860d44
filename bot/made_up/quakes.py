"""Made-up quake telegrams."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime

from bot.families.earthquakes.kinds import INTENSITIES
from bot.families.earthquakes.regions import regions
from bot.jma import areas
from bot.made_up.builders import Telegram, leaf, tag
from bot.model.clock import JST
from bot.model.reports import CANCELLATION

Values = Mapping[str, str]  # intensities, or long-period classes, by town

SILENT = "震度５弱以上未入電"
COMMENTS = {
    "0211": "津波警報等（大津波警報・津波警報あるいは津波注意報）を発表中です。",
    "0215": "この地震による津波の心配はありません。",
    "0217": "今後の情報に注意してください。",
}


@dataclass(frozen=True)
class Quake:
    at: datetime
    epicentre: str = "架空湾"
    magnitude: str = "5.5"
    comment: str = "0215"
    depth_km: int = 10
    explanation: str = ""

    def first_report(self, sent_at: datetime, values: Values) -> Telegram:
        """VXSE51, in which each region has the value of its strongest town."""
        observed = _observation(values, lambda own: _highest(own.values()))
        return self._telegram("VXSE51", "震度速報", sent_at, observed + _comments("0217"))

    def hypocentre(self, sent_at: datetime, code: str = "VXSE52") -> Telegram:
        comments = _comments(self.comment) if code == "VXSE52" else ""
        return self._telegram(code, "震源に関する情報", sent_at, self._earthquake() + comments)

    def towns(self, sent_at: datetime, values: Values) -> Telegram:
        observed = _observation(values, lambda own: _highest(own.values()) + "".join(map(_city, own.items())))
        return self._telegram(
            "VXSE53",
            "震源・震度情報",
            sent_at,
            self._earthquake() + observed + _comments(self.comment, self.explanation),
        )

    def long_period(self, sent_at: datetime, classes: Values) -> Telegram:
        observed = _observation(classes, lambda own: leaf("MaxLgInt", max(own.values())), overall=False)
        return self._telegram("VXSE62", "長周期地震動に関する観測情報", sent_at, self._earthquake() + observed)

    def withdrawal(self, sent_at: datetime, code: str) -> Telegram:
        telegram = self._telegram(code, "地震情報", sent_at, leaf("Text", "先ほどの情報を取り消します。"))
        return replace(telegram, info_type=CANCELLATION)

    def _telegram(self, code: str, title: str, sent_at: datetime, body: str) -> Telegram:
        return Telegram(
            code,
            "010000",
            sent_at,
            title,
            body,
            headline="これは架空の情報です。",
            event_id=f"{self.at.astimezone(JST):%Y%m%d%H%M%S}",
            target_at=self.at.replace(second=0),
            body_schema="seismology1",
        )

    def _earthquake(self) -> str:
        time = self.at.astimezone(JST).replace(second=0).isoformat(timespec="seconds")
        coordinate = leaf(
            "jmx_eb:Coordinate", f"+35.0+140.0-{self.depth_km}000/", description=f"深さ　{self.depth_km}ｋｍ"
        )
        place = tag("Area", leaf("Name", self.epicentre), leaf("Code", "999", type="震央地名"), coordinate)
        described = "Ｍ不明" if self.magnitude == "NaN" else f"Ｍ{self.magnitude}"
        magnitude = leaf("jmx_eb:Magnitude", self.magnitude, type="Mj", description=described)
        return tag(
            "Earthquake", leaf("OriginTime", time), leaf("ArrivalTime", time), tag("Hypocenter", place), magnitude
        )


def _observation(values: Values, contents: Callable[[Values], str], *, overall: bool = True) -> str:
    by_prefecture: dict[str, list[str]] = defaultdict(list)
    for code, region in regions().items():
        if own := {town: values[town] for town in region.towns if town in values}:
            by_prefecture[min(own)[:2]].append(
                tag("Area", leaf("Name", region.name), leaf("Code", code), contents(own))
            )
    prefectures = (
        tag("Pref", leaf("Name", areas.places()[code].name), leaf("Code", code), *listed)
        for code, listed in by_prefecture.items()
    )
    return tag("Intensity", tag("Observation", _highest(values.values()) if overall else "", *prefectures))


def _highest(values: Iterable[str]) -> str:
    order = list(INTENSITIES)
    measured = [value for value in values if value != SILENT]
    return (
        leaf("MaxInt", max(measured, key=lambda value: order.index(value) if value in order else 0)) if measured else ""
    )


def _city(entry: tuple[str, str]) -> str:
    code, value = entry
    named = leaf("Name", areas.places()[code].name), leaf("Code", code)
    station = tag("IntensityStation", *named, leaf("Int", value))
    return tag("City", *named, leaf("Condition" if value == SILENT else "MaxInt", value), station)


def _comments(code: str, explanation: str = "") -> str:
    fixed = tag("ForecastComment", leaf("Text", COMMENTS[code]), leaf("Code", code), codeType="固定付加文")
    return tag("Comments", fixed, leaf("FreeFormComment", explanation) if explanation else "")
