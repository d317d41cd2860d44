"""The periods, amounts and "likely to be raised" notices under a warning's Kind."""

from bot.jma import xml
from bot.jma.xml import BODY, Element
from bot.model.clock import JST
from bot.model.reports import Details

_PERIODS = {BODY + "WarningPeriod": "警戒期間", BODY + "AdvisoryPeriod": "注意期間"}
_START, _END, _ZONE, _OVER, _PEAK, _CRITERIA, _NEXT, _NOTICE, _PROPERTY = (
    BODY + tag
    for tag in (
        *("StartTime", "EndTime", "ZoneTime", "OverTime", "PeakTime"),
        *("CriteriaPeriod", "NextKinds", "WarningNotice", "Property"),
    )
)


def read_details(kind: Element) -> Details:
    periods, amounts, notices = [], [], []
    for child in kind:
        if child.tag == _NOTICE:
            when = "".join(f"{term(start)}までに" for start in child.iterchildren(_START))
            notices.append(when + xml.text(child, BODY + "Note"))
        elif child.tag == _NEXT:
            notices += _sentences(child)
        elif child.tag == _PROPERTY:
            periods += [_period(child, element) for element in child.iterchildren(*_PERIODS, _PEAK)]
            periods += [sentence for element in child.iterchildren(_CRITERIA) for sentence in _sentences(element)]
            amounts += [_amount(child, element) for element in child.iterdescendants() if element.get("description")]
    return Details(*(tuple(dict.fromkeys(filter(None, lines))) for lines in (periods, amounts, notices)))


def term(element: Element) -> str:
    """A time in the forecaster's words: １３日昼過ぎ."""
    return xml.text(element, BODY + "Date") + xml.text(element, BODY + "Term")


def local_part(element: Element) -> str:
    """The part of the area that a value is for (陸上, 海上), if it is not for all."""
    return xml.text(next(element.iterancestors(BODY + "Local"), None), BODY + "AreaName")


def _sentences(parent: Element) -> list[str]:
    return [f"{local_part(s)} {xml.text(s)}".strip() for s in parent.iter(BODY + "Sentence")]


def _period(property_: Element, period: Element) -> str:
    subject = xml.text(property_, BODY + "Type")
    if period.tag == _PEAK:
        return f"{subject} ピークは{term(period)}"
    over = xml.text(period, _OVER)
    endings = {_START: "から", _END: "" if over else "まで", _ZONE: ""}
    span = "".join(term(part) + endings[str(part.tag)] for part in period.iterchildren(*endings))
    return f"{subject} {_PERIODS[str(period.tag)]} {span}{over}"


def _amount(property_: Element, value: Element) -> str:
    later = "のち" if next(value.iterancestors(BODY + "Becoming"), None) is not None else ""
    # A tide has several heights of one type. Which it is, and when, stands around each.
    time = xml.text(value.getparent(), BODY + "Time")
    when = [xml.text(property_, BODY + "Type"), _day_and_time(time)] if time else []
    return " ".join(filter(None, (later, local_part(value), *when, value.get("type"), value.get("description"))))


def _day_and_time(text: str) -> str:
    time = xml.moment(text, "Property/Time").astimezone(JST)
    return f"{time.day}日{time:%H:%M}"
