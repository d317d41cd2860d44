"""VYSE50, 51 and 60. They go by their codes, since the prose of every one of them mentions 巨大地震警戒."""

import zlib
from dataclasses import replace

from bot.families.megaquakes import kinds
from bot.families.megaquakes.kinds import ALERT, ATTENTION, FOLLOW_UP, INQUIRY, INQUIRY_CLOSED, SUBSEQUENT, Issue
from bot.jma import areas, xml
from bot.jma.xml import HEAD, SEISMOLOGY, Element
from bot.language import tr
from bot.model.kinds import Kind
from bot.model.reports import CANCELLATION, ISSUED, Alert, OtherTypeError, Report, Source, UnreadableError

_MONTHLY = "200"
_BY_CODE = {
    **dict.fromkeys(("111", "112", "113"), INQUIRY),
    "120": ALERT,
    "130": ATTENTION,
    "190": INQUIRY_CLOSED,
    **dict.fromkeys(("210", "219"), FOLLOW_UP),
}


def read(root: Element, source: Source) -> Report:
    # Every announcement has an EventID of its own, so 調査終了 never ends a 巨大地震注意.
    topic = f"{source.telegram} {source.event_id or source.issued_at.isoformat()}"
    if source.info_type == CANCELLATION:
        return Report(source, topics=(topic,), series=True, whole_series=True)
    body = root.find(SEISMOLOGY + "Body")
    code = xml.text(body, SEISMOLOGY + "EarthquakeInfo", SEISMOLOGY + "InfoSerial", SEISMOLOGY + "Code")
    if code == _MONTHLY:  # It has the title of the follow-ups.
        raise OtherTypeError(replace(source, telegram="VYSE52", family=None))
    prose = xml.text(body, SEISMOLOGY + "EarthquakeInfo", SEISMOLOGY + "Text")
    if not (prose or source.headline):
        raise UnreadableError(tr("it has no text"))

    kind = _kind(code, source)
    text = f"{prose}\n{xml.text(body, SEISMOLOGY + 'NextAdvisory')}".strip()
    issue = Issue(xml.text(root, HEAD + "Head", HEAD + "Serial"), zlib.crc32((source.headline + text).encode()))
    known = code in _BY_CODE or kind == SUBSEQUENT
    report = for_every_town(replace(source, text=text), kind, topic, issue)
    return replace(report, unknown=frozenset([] if known else [f"megaquake code {code or 'missing'}"]))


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
    towns = areas.at_level(areas.Level.TOWN)
    alerts = tuple(Alert(town.code, town.name, kind, ISSUED, topic, facts=issue) for town in towns)
    return Report(source, alerts, tuple(town.code for town in towns), (topic,), series=True, whole_series=True)
