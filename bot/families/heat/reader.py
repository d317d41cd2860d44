"""VPFT50, which holds no area code, and whose values are prose."""

import re
import unicodedata
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import cache

from bot.families.heat.kinds import HEAT, HotDay
from bot.jma import areas, xml
from bot.jma.areas import Level, Place
from bot.jma.xml import BODY, HEAD, Element
from bot.language import tr
from bot.model.clock import JST
from bot.model.reports import ISSUED, Alert, Report, Source, UnreadableError

_WBGT_LINE = re.compile(r"\[[^\]\n]*日最高暑さ指数[^\]\n]*\]\s*(.+)")
_STATION = re.compile(r"([^、\s]*[^、\s\d])(\d\d)(?=、|\s|\Z)")


def read(root: Element, source: Source) -> Report:
    area = area_named(source.title)
    target = xml.moment(xml.text(root, HEAD + "Head", HEAD + "TargetDateTime"), "Head/TargetDateTime")
    prose = xml.text(root, BODY + "Body", BODY + "Comment", BODY + "Text")
    return report_of(source, area.code, sorted(area.towns), HotDay(target.astimezone(JST).date(), _wbgt(prose)))


def report_of(source: Source, area: str, towns: list[str], facts: HotDay, status: str = ISSUED) -> Report:
    """The evening's issue and the morning's have one topic, so the day is told once."""
    topic = f"heat {area} {facts.day}"
    alerts = tuple(Alert(code, areas.places()[code].name, HEAT, status, topic, facts=facts) for code in towns)
    source = replace(source, valid_until=_end_of(facts.day), end_is_ours=True)
    return Report(source, alerts, tuple(towns), (topic,), series=True, whole_series=True)


def area_named(title: str) -> Place:
    area = _issuing_areas().get(_stem(title.partition("熱中症")[0]))
    if area is None:
        raise UnreadableError(tr("its title names no issuing area that Keiho knows: {title}", title=repr(title[:40])))
    return area


@cache
def _issuing_areas() -> dict[str, Place]:
    return {_stem(area.name): area for area in areas.at_level(Level.OFFICE)}


def _stem(name: str) -> str:
    # Titles word the brackets otherwise than the tables do: 奄美地方（鹿児島県）, 鹿児島県（奄美地方を除く）.
    return name.partition("（")[0].removeprefix("北海道").strip()


def _wbgt(prose: str) -> tuple[tuple[str, int], ...]:
    """Empty if the wording has changed again. The alert stands without it."""
    line = _WBGT_LINE.search(unicodedata.normalize("NFKC", prose))
    return tuple((name, int(value)) for name, value in _STATION.findall(line[1])) if line else ()


def _end_of(day: date) -> datetime:
    return datetime.combine(day + timedelta(days=1), time(), JST)
