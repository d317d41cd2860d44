"""Flood forecasts for designated rivers: VXKO50 to 89."""

import re
from dataclasses import replace

from bot.families.rivers import gauges, overflows
from bot.families.rivers.advice import ADVICE
from bot.families.rivers.kinds import LEVELS, OVERFLOWING, facts_of
from bot.families.rivers.sections import sections
from bot.families.translating import sentences
from bot.jma import areas, xml
from bot.jma.xml import BODY, HEAD, Element
from bot.language import tr
from bot.model.kinds import Kind, Severity, severity_named
from bot.model.reports import CANCELLATION, CONTINUED, ISSUED, LIFTED, Alert, Details, Report, Source, UnreadableError

_CODES = ("10", "20", "21", "22", "30", "31", "40", "41", "51", "53")
_OPENING = re.compile(r"^【[^】]*】(\S*受け持ち区間)?")
_SWITCHED_FROM = re.compile("〔警戒レベル([2-5２-５])[^〕]*から")


def read(root: Element, source: Source) -> Report:
    forecast = next(iter(xml.typed(root, HEAD + "Information", "指定河川洪水予報（予報区域）")), None)
    listed_code, name = next(iter([] if forecast is None else xml.headline_areas(forecast)), ("", ""))
    section = source.event_id or listed_code
    if source.info_type == CANCELLATION and section:
        return Report(source, topics=(section,), series=True, whole_series=True)
    if forecast is None or not section:
        raise UnreadableError(tr("its Headline gives no river section and level"))

    code = xml.text(forecast, HEAD + "Item", HEAD + "Kind", HEAD + "Code")
    kind = _kind(code, xml.text(forecast, HEAD + "Item", HEAD + "Kind", HEAD + "Name"))
    status, previous = _history(kind, source.headline)
    overflowing = "《氾濫発生》" in source.headline or OVERFLOWING in kind.name or code == overflows.FORECAST_CODE
    conditions = (OVERFLOWING,) if overflowing else ()
    towns = _towns(root, section)
    water = overflows.Water(root, source.headline, code, len(towns)) if overflowing else None
    stations = gauges.Gauges(root)
    facts = {town: facts_of(stations.at(*town), water.at(*town) if water else None) for town in towns.items()}
    alerts = tuple(
        Alert(*town, kind, status, section, previous, conditions, subject=name, facts=own)
        for town, own in facts.items()
    )
    main_texts = [
        xml.text(p, BODY + "Text") for p in root.iter(BODY + "Property") if xml.text(p, BODY + "Type") == "主文"
    ]
    main_texts.sort(key=gauges.level_in, reverse=True)
    details = Details(notices=tuple(main_texts), advice=_advice(main_texts) if kind.severity >= Severity.DANGER else ())
    return Report(
        source,
        alerts,
        tuple(towns),
        (section,),
        details=lambda _: details,
        series=True,
        whole_series=True,
        unknown=frozenset([] if code in _CODES else [f"river kind {code}"])
        | frozenset([] if section in sections() else [f"river section {section} {name}"]),
    )


def _advice(main_texts: list[str]) -> tuple[str, ...]:
    """Pick the fixed sentences out of the texts on the worst stations. The longest has "at once", if any has."""
    worst = max(map(gauges.level_in, main_texts), default=0)
    texts = (_OPENING.sub("", text) for text in main_texts if gauges.level_in(text) == worst)
    advice = max(("".join(filter(ADVICE.sentence, sentences(text))) for text in texts), key=len, default="")
    return (advice,) if advice else ()


def _kind(code: str, name: str) -> Kind:
    by_digit = {"1": Severity.ADVISORY} | {str(severity): severity for severity in Severity}
    kind = LEVELS[by_digit.get(code[:1]) or severity_named(name) or Severity.WARNING]
    return replace(kind, code=code, name=name.removesuffix(LIFTED) or kind.name)


def _history(kind: Kind, headline: str) -> tuple[str, Kind | None]:
    """River telegrams have no Status or LastKind; the code and a tag in the headline say as much."""
    if kind.code == "10":
        return LIFTED, replace(kind, code="20")
    switched = _SWITCHED_FROM.search(headline)
    if switched or kind.code == "22":
        previous = LEVELS[Severity(int(switched[1])) if switched else Severity.WARNING]
        lowered = previous.severity > kind.severity
        return (f"{previous.severity.japanese}から{kind.severity.japanese}" if lowered else ISSUED), previous
    return (CONTINUED if "〔継続〕" in headline or kind.code in ("21", "31", "41") else ISSUED), None


def _towns(root: Element, section: str) -> dict[str, str]:
    towns = {
        code: xml.text(area, BODY + "City")
        for area in root.iter(BODY + "Area")
        if (code := xml.text(area, BODY + "CityCode")).strip("0")
    }
    # Once the river has overflowed, the Body may name only where the water goes. The level is still the section's.
    complete = any(xml.text(type_) == "浸水想定地区" for type_ in root.iter(BODY + "Type"))
    if section in sections() and not (towns and complete):
        for code in sections()[section].cities:
            towns.setdefault(code, place.name if (place := areas.places().get(code)) else code)
    prefectures = xml.typed(root, HEAD + "Information", "指定河川洪水予報（府県予報区等）")
    return towns or dict(area for layer in prefectures for area in xml.headline_areas(layer)) or {section: ""}
