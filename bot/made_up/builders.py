"""Made-up telegrams that are valid against JMA's schemas."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from xml.sax.saxutils import escape, quoteattr

from bot.families.reading import type_of
from bot.families.rivers.kinds import LEVELS
from bot.families.rivers.sections import sections
from bot.families.tornadoes.kinds import TORNADO
from bot.families.warnings import kinds
from bot.families.warnings import reader as warnings
from bot.families.warnings.kinds import Weather
from bot.jma import areas
from bot.jma.areas import Level
from bot.model.clock import JST
from bot.model.kinds import Kind, Severity
from bot.model.reports import CONTINUED, ISSUED, LIFTED, REAL

Kinds = Mapping[str, Iterable[str]]  # kind codes by town

_NAMESPACE = "http://xml.kishou.go.jp/jmaxml1/"
_DANGER_NAMES = {Weather.RAIN: "大雨浸水", Weather.LANDSLIDE: "土砂災害", Weather.WIND: "風", Weather.THUNDER: "雷"}
_SIGNIFICANCY = {
    0: ("注意報級未満", "01"),
    2: ("注意報級", "20"),
    3: ("警報級", "30"),
    4: ("警戒レベル４相当", "41"),
    5: ("特別警報級", "50"),
}


def tag(name: str, *children: str, **attributes: object) -> str:
    listed = "".join(f" {key}={quoteattr(str(value))}" for key, value in attributes.items())
    return f"<{name}{listed}>{''.join(children)}</{name}>"


def leaf(name: str, text: object, **attributes: object) -> str:
    return tag(name, escape(str(text)), **attributes)


def _jst(moment: datetime) -> str:
    return moment.astimezone(JST).isoformat(timespec="seconds")


def _named(element: str, name: str, code: str, *more: str) -> str:
    return tag(element, leaf("Name", name), leaf("Code", code), *more)


def _area(code: str, *more: str) -> str:
    return _named("Area", place.name if (place := areas.places().get(code)) else "新しい町", code, *more)


def _information(type_: str, kind: str, listed: Iterable[str]) -> str:
    return tag("Information", tag("Item", kind, tag("Areas", *listed, codeType="区域")), type=type_)


@dataclass(frozen=True)
class Telegram:
    code: str
    office: str
    sent_at: datetime
    title: str
    body: str = ""
    information: str = ""
    headline: str = ""
    mode: str = REAL
    info_type: str = ISSUED
    event_id: str = ""
    issued_at: datetime | None = None
    valid_until: datetime | None = None
    target_at: datetime | None = None
    body_schema: str = "meteorology1"

    @property
    def name(self) -> str:
        return f"{self.sent_at.astimezone(UTC):%Y%m%d%H%M%S}_0_{self.code}_{self.office}.xml"

    @property
    def control_title(self) -> str:
        return type_.title if (type_ := type_of(self.code)) else self.title

    def __bytes__(self) -> bytes:
        issued_at = _jst(self.issued_at or self.sent_at.replace(second=0))
        control = (
            leaf("Title", self.control_title),
            leaf("DateTime", f"{self.sent_at.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"),
            leaf("Status", self.mode),
            leaf("EditorialOffice", "架空気象台"),
            leaf("PublishingOffice", "架空気象台"),
        )
        head = (
            leaf("Title", self.title),
            leaf("ReportDateTime", issued_at),
            leaf("TargetDateTime", _jst(self.target_at) if self.target_at else issued_at),
            leaf("ValidDateTime", _jst(self.valid_until)) if self.valid_until else "",
            leaf("EventID", self.event_id),
            leaf("InfoType", self.info_type),
            leaf("Serial", ""),
            leaf("InfoKind", self.control_title),
            leaf("InfoKindVersion", "1.5_0"),
            tag("Headline", leaf("Text", self.headline), self.information),
        )
        namespaces = {"xmlns": f"{_NAMESPACE}body/{self.body_schema}/", "xmlns:jmx_eb": f"{_NAMESPACE}elementBasis1/"}
        parts = tag("Control", *control), tag("Head", *head, xmlns=f"{_NAMESPACE}informationBasis1/")
        report = tag("Report", *parts, tag("Body", self.body, **namespaces), xmlns=_NAMESPACE)
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{report}'.encode()


def _entries(now: Iterable[str], before: Iterable[str], hazards: Sequence[str], tail: str = "") -> list[str]:
    """One town's Kinds, with the Status and LastKind that JMA would give."""
    new, old = (
        {k.hazard: k for k in map(kinds.WEATHER.__getitem__, codes) if k.hazard in hazards} for codes in (now, before)
    )
    return [_entry(new.get(hazard), old.get(hazard), tail) for hazard in hazards if hazard in new or hazard in old]


def _entry(new: Kind | None, old: Kind | None, tail: str) -> str:
    if new and old and new.severity < old.severity:
        status = f"{old.severity.japanese}から{new.severity.japanese}"
    else:
        status = LIFTED if new is None else CONTINUED if new == old else ISSUED
    kind = new or old or TORNADO
    last = _named("LastKind", old.name, old.code) if old else ""
    return _named("Kind", kind.name, kind.code, leaf("Status", status), last, tail)


def _town_layer(items: Mapping[str, list[str]], tail: str = "") -> str:
    nothing = tag("Kind", leaf("Status", warnings.NOTHING), tail)
    return tag(
        "Warning",
        *(tag("Item", *(listed or [nothing]), _area(town)) for town, listed in items.items()),
        type=warnings.TOWN_LAYER,
    )


def warning(
    code: str, at: datetime, now: Kinds, before: Kinds | None = None, headline: str = "", *, whole_office: bool = True
) -> Telegram:
    """A VPWW telegram for the issuing area of the towns named. Its other towns are listed as quiet."""
    office = areas.office_of(min([*now, *(before or ())]))
    towns = sorted({*areas.reach(office), *now} if whole_office else now)
    items = {town: _entries(now.get(town, ()), (before or {}).get(town, ()), warnings.HAZARDS[code]) for town in towns}
    return Telegram(
        code, office, at, areas.places()[office].name + "気象警報・注意報", _town_layer(items), headline=headline
    )


def snapshot(at: datetime, now: Kinds, as_of: datetime, extra: str = "") -> Telegram:
    """VPWS50, with every Kind dated `as_of`. `extra` is XML to put after each date, as the Property would be."""
    dated = leaf("DateTime", _jst(as_of.replace(second=0)), type="発表時刻")
    towns = (town.code for town in areas.at_level(Level.TOWN))
    items = {town: _entries(now.get(town, ()), (), warnings.CURRENT_HAZARDS, dated + extra) for town in towns}
    return Telegram("VPWS50", "010000", at, "警戒・注意事項集約定時通報", _town_layer(items, dated))


def dated_snapshot(at: datetime, kinds_since: Mapping[str, Mapping[str, datetime]]) -> Telegram:
    """VPWS50 for the towns named, each kind with a time of its own. In a quiet town the code "" has the time."""

    def dated(time: datetime) -> str:
        return leaf("DateTime", _jst(time.replace(second=0)), type="発表時刻")

    def entry(code: str, time: datetime) -> str:
        if not code:
            return tag("Kind", leaf("Status", warnings.NOTHING), dated(time))
        return _entry(kinds.WEATHER[code], kinds.WEATHER[code], dated(time))

    items = {town: [entry(code, time) for code, time in since.items()] for town, since in kinds_since.items()}
    return Telegram("VPWS50", "010000", at, "警戒・注意事項集約定時通報", _town_layer(items))


def tornado(at: datetime, towns: Sequence[str], sighted_in: Sequence[str] = (), code: str = "VPHW51") -> Telegram:
    """`sighted_in` are regions (一次細分区域)."""
    office = areas.places()[areas.office_of(towns[0])]
    advised = _named("Kind", TORNADO.name, "1", leaf("Status", ISSUED))
    quiet = _named("Kind", "なし", "0", leaf("Status", "なし"))
    items = (tag("Item", advised if town in towns else quiet, _area(town)) for town in sorted(office.towns))
    where = "、".join(areas.places()[region].full_name for region in sighted_in)
    sighting = _information("竜巻注意情報（目撃情報あり）", _named("Kind", TORNADO.name, "1"), map(_area, sighted_in))
    return Telegram(
        code,
        office.code,
        at,
        office.name + "竜巻注意情報",
        tag("Warning", *items, type="竜巻注意情報（市町村等）"),
        sighting if sighted_in and code == "VPHW51" else "",
        (f"【目撃情報あり】{where}で竜巻が目撃されたという想定です。" if sighted_in else "")
        + "竜巻の起きやすい状況を想定しています。",
        valid_until=at + timedelta(hours=1),
    )


def river(at: datetime, section: str, code: str) -> Telegram:
    """With an empty Body, as JMA sends when it has no time to fill one."""
    name = LEVELS[Severity(max(int(code[0]), 2))].name + (LIFTED if code == "10" else "")
    listed = [_named("Area", sections()[section].name, section)]
    information = _information("指定河川洪水予報（予報区域）", _named("Kind", name, code), listed)
    office = areas.office_of(sections()[section].cities[0])
    return Telegram("VXKO50", office, at, sections()[section].name + name, "", information, event_id=section)


def bulletin(at: datetime, condition: str, regions: Sequence[str], event_id: str) -> Telegram:
    kind = tag("Kind", leaf("Name", "情報タグ"), leaf("Condition", condition))
    information = _information("情報タグ", kind, map(_area, regions))
    return Telegram("VPBS50", areas.office_of(regions[0]), at, "気象防災速報", "", information, event_id=event_id)


def cancellation(at: datetime, of: Telegram) -> Telegram:
    return replace(of, sent_at=at, issued_at=None, info_type="取消", body="", information="", headline="")


def _series(start: datetime, hours: int, count: int, items: Mapping[str, Iterable[str]], type_: str) -> str:
    defines = (
        tag(
            "TimeDefine",
            leaf("DateTime", _jst(start + timedelta(hours=hours * i))),
            leaf("Duration", f"PT{hours}H"),
            timeId=i + 1,
        )
        for i in range(count)
    )
    listed = (tag("Item", *(tag("Kind", p) for p in properties), _area(code)) for code, properties in items.items())
    return tag("MeteorologicalInfos", tag("TimeSeriesInfo", tag("TimeDefines", *defines), *listed), type=type_)


def timeline(at: datetime, towns: Sequence[str], grades: Mapping[Weather, Sequence[int]]) -> Telegram:
    """VPWP50, from the three hours that hold `at`."""
    local = at.astimezone(JST)
    properties = []
    for hazard, row in grades.items():
        label = _DANGER_NAMES.get(hazard, kinds.HAZARDS[hazard].japanese[0]) + "危険度"
        cells = (
            tag(
                "Significancy",
                leaf("Name", _SIGNIFICANCY[g][0]),
                leaf("Code", _SIGNIFICANCY[g][1]),
                refID=i,
                type=label,
            )
            for i, g in enumerate(row, 1)
        )
        properties.append(tag("Property", leaf("Type", label), tag("SignificancyPart", tag("Base", *cells))))
    if rain := grades.get(Weather.RAIN):
        amounts = (
            leaf("jmx_eb:Precipitation", 4 * g * g, refID=i, type="１時間最大雨量", unit="mm")
            for i, g in enumerate(rain, 1)
        )
        properties.append(tag("Property", leaf("Type", "雨"), tag("PrecipitationPart", tag("Base", *amounts))))
    start, count = local.replace(hour=local.hour // 3 * 3, minute=0, second=0), max(map(len, grades.values()))
    body = _series(start, 3, count, dict.fromkeys(towns, properties), "量的予想時系列（市町村等）")
    return Telegram("VPWP50", areas.office_of(towns[0]), at, "警戒・注意事項時系列情報", body)


def outlook(code: str, at: datetime, region: str, first_day: int, ranks: Mapping[str, str]) -> Telegram:
    """`ranks` has a character a day (高, 中 or -) for each of JMA's subjects, from `first_day` days after `at`."""
    properties = []
    for subject, row in ranks.items():
        label = f"{subject}の警報級の可能性"
        cells = (
            leaf("jmx_eb:PossibilityRankOfWarning", rank.replace("-", "なし"), refID=i, type=label)
            for i, rank in enumerate(row, 1)
        )
        properties.append(tag("Property", leaf("Type", label), tag("PossibilityRankOfWarningPart", *cells)))
    start = at.astimezone(JST).replace(hour=0, minute=0, second=0) + timedelta(days=first_day)
    body = _series(start, 24, max(map(len, ranks.values())), {region: properties}, "区域予報")
    return Telegram(code, areas.office_of(region), at, "早期注意情報", body)
