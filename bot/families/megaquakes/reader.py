"""VYSE50, 51 and 60. They go by their codes, since the prose of every one of them mentions 巨大地震警戒."""

import zlib
from dataclasses import replace

from bot.families.megaquakes import follow_ups, kinds
from bot.families.megaquakes.kinds import (
    ALERT,
    ATTENTION,
    FOLLOW_UP,
    INQUIRY,
    INQUIRY_CLOSED,
    INQUIRY_TOPIC,
    SUBSEQUENT,
    Issue,
)
from bot.jma import areas, xml
from bot.jma.xml import HEAD, SEISMOLOGY, Element
from bot.language import tr
from bot.model.kinds import Kind
from bot.model.reports import CANCELLATION, ISSUED, Alert, OtherTypeError, Report, Source, UnreadableError

_MONTHLY = "200"
_LAST_FOLLOW_UP = "219"
_BY_CODE = {
    **dict.fromkeys(("111", "112", "113"), INQUIRY),
    "120": ALERT,
    "130": ATTENTION,
    "190": INQUIRY_CLOSED,
    **dict.fromkeys(("210", _LAST_FOLLOW_UP), FOLLOW_UP),
}


def read(root: Element, source: Source) -> Report:
    # Every announcement has an EventID of its own, so 調査終了 never ends a 巨大地震注意.
    topic = f"{source.telegram} {source.event_id or source.issued_at.isoformat()}"
    if source.info_type == CANCELLATION:
        return _withdrawal(source, topic)
    body = root.find(SEISMOLOGY + "Body")
    code = xml.text(body, SEISMOLOGY + "EarthquakeInfo", SEISMOLOGY + "InfoSerial", SEISMOLOGY + "Code")
    if code == _MONTHLY:  # It has the title of the follow-ups.
        raise OtherTypeError(replace(source, telegram="VYSE52", family=None))
    prose = xml.text(body, SEISMOLOGY + "EarthquakeInfo", SEISMOLOGY + "Text")
    if not (prose or source.headline):
        raise UnreadableError(tr("it has no text"))

    kind = _kind(code, source)
    text = f"{prose}\n{xml.text(body, SEISMOLOGY + 'NextAdvisory')}".strip()
    issue = Issue(
        xml.text(root, HEAD + "Head", HEAD + "Serial") or source.event_id,
        zlib.crc32((source.headline + text).encode()),
        last=kind.key == FOLLOW_UP.key and (code == _LAST_FOLLOW_UP or follow_ups.ends_the_call(source.headline)),
    )
    known = code in _BY_CODE or kind == SUBSEQUENT
    report = for_every_town(replace(source, text=text), kind, topic, issue)
    return replace(report, unknown=frozenset([] if known else [f"megaquake code {code or 'missing'}"]))


def _withdrawal(source: Source, topic: str) -> Report:
    """It does not say what it withdraws, so its EventID decides whether that is the inquiry."""
    charts = (follow_ups.as_chart(source, ""),) if source.telegram == "VYSE51" else ()
    topics = (topic, INQUIRY_TOPIC) if source.telegram == "VYSE50" else (topic,)
    return Report(source, topics=topics, charts=charts, series=True, whole_series=True, by_event=True)


def _kind(code: str, source: Source) -> Kind:
    if source.telegram == SUBSEQUENT.code:
        return SUBSEQUENT
    if code in _BY_CODE:
        return replace(_BY_CODE[code], code=code)
    # What JMA has added is told under its own title.
    like = FOLLOW_UP if source.telegram == "VYSE51" else next((k for k in kinds.KINDS if k.name == source.title), None)
    return replace(like or replace(ALERT, key="nankai_other", name=source.title or kinds.NANKAI), code=code)


def for_every_town(source: Source, kind: Kind, topic: str, issue: Issue) -> Report:
    """The telegrams name no area, and Keiho does not have the government's lists of the towns that they concern."""
    source = replace(source, valid_until=source.issued_at + kinds.kept_for(kind), end_is_ours=True)
    if kind.key in (INQUIRY.key, INQUIRY_CLOSED.key):
        topic = INQUIRY_TOPIC
    ends_an_inquiry = kind.key in (ATTENTION.key, ALERT.key) and source.info_type == ISSUED
    topics = (topic, INQUIRY_TOPIC) if ends_an_inquiry else (topic,)
    charts = (follow_ups.as_chart(source, source.headline),) if kind.key == FOLLOW_UP.key else ()
    towns = areas.at_level(areas.Level.TOWN)
    alerts = tuple(Alert(town.code, town.name, kind, ISSUED, topic, facts=issue) for town in towns)
    codes = tuple(town.code for town in towns)
    return Report(source, alerts, codes, topics, charts=charts, series=True, whole_series=True)
