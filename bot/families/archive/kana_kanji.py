"""Text bulletins (かな漢字電文), as JMA notices 230, 372 and 397 show them.

Lines are wrapped at a fixed width, in the middle of words too, so most reading starts by removing all white space.
"""

import re
import zlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from bot.families.archive.gazetteer import Gazetteer, municipalities, region_in
from bot.families.tornadoes import reader as tornadoes
from bot.families.tornadoes.kinds import TORNADO
from bot.families.warnings import kinds, landslides, special
from bot.families.warnings import reader as warnings
from bot.families.warnings.landslides import ALERTED, RELEASED, Listing
from bot.jma import areas
from bot.language import later, tr
from bot.language.reasons import library_says
from bot.model import limits
from bot.model.clock import JST
from bot.model.reports import CONTINUED, ISSUED, LIFTED, Alert, Report, Source, UnreadableError
from bot.model.text import fold

_ERAS = {"昭和": 1925, "平成": 1988, "令和": 2018}
_DATE = re.compile(r"(昭和|平成|令和)(元|\d{1,2})年(\d{1,2})月(\d{1,2})日(\d{1,2})時(\d{1,2})分(.{0,40}?)(?:共同)?発表")
_VALID = re.compile(r"この情報は、(?:(\d{1,2})日)?(\d{1,2})時(\d{1,2})分まで有効です。")

_HAZARD = "|".join([*sorted(kinds.HAZARD_WORDS, key=len, reverse=True), "なし"])
_KIND = re.compile(rf"({_HAZARD})(?:[（(]([^）)]{{1,30}})[）)])?")
_GROUP = re.compile(rf"[\[［【](特別警報|警報|注意報|解除)[\]］】]((?:{_KIND.pattern}[、,，]?)*)")
_TOWN = re.compile(rf"(?P<name>[^\[［【。]{{1,20}}?)(?P<groups>(?:{_GROUP.pattern})+|解除|なし)")
_NAME_END = ("市", "町", "村", "区", "部", "*", "＊")


def read(text: str) -> Report:
    joined = "".join(text.split()).rstrip("=＝")
    if len(text) > limits.TEXT_BULLETIN_CHARACTERS or not (date := _DATE.search(joined)):
        raise UnreadableError(tr("neither XML nor a text bulletin with a date like 平成25年9月16日11時17分"))
    issued_at = _era_date(date)
    heading, body = joined[: date.start()], joined[date.end() :]
    source = Source(
        "", kinds.NAME, "", date[7], issued_at, issued_at, legacy=True, checksum=zlib.crc32(joined.encode())
    )
    if title := re.search(r"[一-鿿・]*竜巻注意情報", heading):
        return _tornado(replace(source, title=title[0]), body)
    if title := re.search(r"[一-鿿・]*土砂災害警戒情報", heading):
        return _landslide(replace(source, title=title[0]), text)
    if headline := re.match(r"[（(]{2}(.*?[。）)]?)[）)]{2}(?![）)])", body):
        return _warnings(replace(source, headline=headline[1]), body[headline.end() :])
    if headline := re.match(r"【特別警報.*。", body):
        return _special(replace(source, headline=headline[0]), body[headline.end() :])
    raise UnreadableError(tr("a text bulletin of a kind that Keiho does not read"))


def _era_date(date: re.Match[str]) -> datetime:
    year = _ERAS[date[1]] + (1 if date[2] == "元" else int(date[2]))
    try:
        return datetime(year, int(date[3]), int(date[4]), int(date[5]), int(date[6]), tzinfo=JST)
    except ValueError as error:
        cause = library_says(error, instead=later("there is no such day or time"))
        raise UnreadableError(tr("{text} is not a date: {cause}", text=date[0], cause=cause)) from None


def _tornado(source: Source, body: str) -> Report:
    region = region_in(source.title) or region_in(body)
    valid = _VALID.search(body)
    if not region or not valid:
        raise UnreadableError(tr("the tornado advisory does not say where, or until when, it holds"))
    until = source.issued_at.replace(hour=0, minute=0) + timedelta(hours=int(valid[2]), minutes=int(valid[3]))
    until += timedelta(days=until < source.issued_at)
    source = replace(source, telegram="TEXT-VPHW", family=TORNADO.family, legacy=False, headline=body[: valid.start()])
    where = re.search(r"([^。】]{1,60}?)で?は、竜巻", body)
    towns = sorted((where and tornadoes.towns_named(where[1], region.code[:2])) or region.towns)
    advised = [(code, areas.places()[code].name) for code in towns]
    return tornadoes.advisory(replace(source, valid_until=until), advised, sorted(region.towns), ())


def _landslide(source: Source, text: str) -> Report:
    parts = dict(re.findall(r"【([^】]{1,10})】([^【]*)", text))
    alerted = _names(parts.get("警戒対象地域", ""))
    released = _names(parts.get("解除対象地域", "") or parts.get("警戒解除地域", ""))
    gazetteer = Gazetteer([*alerted, *released], source.title)
    listings = [Listing(gazetteer.code(n), n, ALERTED, ISSUED if new else CONTINUED) for n, new in alerted.items()]
    listings += [Listing(gazetteer.code(name), name, RELEASED, LIFTED) for name in released]
    headline = "".join(parts.get("警戒文", "").split()).partition("問合せ先")[0].partition("問い合わせ先")[0]
    report = landslides.alert(replace(source, telegram="TEXT-VXWW", headline=headline.rstrip("=＝")), listings)
    return replace(report, areas=gazetteer.coverage(report.areas))


def _names(part: str) -> dict[str, bool]:
    """Names set apart by spaces, each with whether an asterisk marks it as new."""
    known = {fold(place.name) for place in municipalities()}
    words: list[str] = []
    for line in re.split(r"[*＊]印は", part)[0].splitlines():
        first, *rest = line.split() or [""]
        wrapped = words and (
            first in ("*", "＊", *_NAME_END)
            or fold(words[-1] + first.rstrip("*＊")) in known
            or not (words[-1].endswith(_NAME_END) or fold(words[-1]) in known)
        )
        words += [words.pop() + first if wrapped else first, *rest] if first else []
    return {word.rstrip("*＊"): word.endswith(("*", "＊")) for word in words if word != "なし"}


def _warnings(source: Source, body: str) -> Report:
    alerts, gazetteer = _listed(source, body)
    title = areas.places()[gazetteer.office].name + "気象警報・注意報"
    covered = gazetteer.coverage(alert.area_code for alert in alerts)
    return Report(
        replace(source, telegram="TEXT-VPWW", title=title), alerts, covered, warnings.LEGACY_HAZARDS, doubled=True
    )


def _special(source: Source, body: str) -> Report:
    alerts, gazetteer = _listed(source, body)
    title = areas.places()[gazetteer.office].name + "気象特別警報報知"
    return special.notice(replace(source, telegram="TEXT-VPNO", title=title, partial=True), alerts, [gazetteer.office])


def _listed(source: Source, body: str) -> tuple[tuple[Alert, ...], Gazetteer]:
    body = re.sub("[～~〜]中略[～~〜]", "", body)
    towns, position = {}, 0
    while position < len(body):
        if not (town := _TOWN.match(body, position)):
            raise UnreadableError(tr("expected a town and its warnings at {text}", text=body[position : position + 20]))
        towns[town["name"]], position = town["groups"], town.end()
    gazetteer = Gazetteer(towns, source.headline)
    return tuple(a for name, groups in towns.items() for a in _alerts(gazetteer.code(name), name, groups)), gazetteer


def _alerts(code: str, name: str, groups: str) -> Iterator[Alert]:
    for group in _GROUP.finditer(groups):
        for word, conditions in _KIND.findall(group[2]):
            ladder = kinds.ladder(kinds.HAZARD_WORDS[word]) if word != "なし" else []
            for kind in (kind for kind in ladder if kind.severity.japanese == group[1]):
                old = kinds.as_named_before_may(kind)
                yield Alert(code, name, old, ISSUED, kind.hazard, conditions=tuple(re.findall("[^、,，]+", conditions)))
