"""Days and hours, in Japan Standard Time."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache

import jpholiday

from bot.documents.problems import did_you_mean
from bot.model.clock import JST
from bot.model.text import fold

Day = Callable[[date], bool]
Hours = tuple[timedelta, timedelta]  # from midnight; an end before the start is on the next day

_ENGLISH = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEKDAYS = {
    name: number
    for number, (english, kanji) in enumerate(zip(_ENGLISH, "月火水木金土日", strict=True))
    for name in (english, english[:3], kanji, kanji + "曜", kanji + "曜日")
}
_DATE = re.compile(r"(?:(\d{4})[-/.年])?(\d\d?)[-/月.](\d\d?)日?")
_TIME = re.compile(r"(\d\d?)(?::(\d\d)(?::00)?|時(?:(\d\d?)分)?)")


@lru_cache(maxsize=512)
def is_holiday(day: date) -> bool:
    # The New Year break closes offices and schools, though the law lists 1 January alone.
    return jpholiday.is_holiday(day) or not (1, 3) < (day.month, day.day) < (12, 29)


_GROUPS: dict[str, Day] = {
    **dict.fromkeys(("weekdays", "平日"), lambda day: day.weekday() < 5 and not is_holiday(day)),
    **dict.fromkeys(("weekends", "土日", "週末"), lambda day: day.weekday() >= 5),
    **dict.fromkeys(("holidays", "祝日"), is_holiday),
    **dict.fromkeys(("everyday", "daily", "毎日"), lambda day: True),
}


def parse_day(text: str) -> Day:
    """weekdays, holidays, mon, mon-fri, 2026-08-13, 08-13 (each year), or two dates joined by `..`."""
    word = fold(text)
    if word in _GROUPS:
        return _GROUPS[word]
    ends = re.split(r"\.\.|~|(?<=\D)-(?=\D)", word, maxsplit=1)
    if all(end in _WEEKDAYS for end in ends):
        first, last = _WEEKDAYS[ends[0]], _WEEKDAYS[ends[-1]]
        return lambda day: (day.weekday() - first) % 7 <= (last - first) % 7
    if all(_DATE.fullmatch(end) for end in ends):
        return _date_range(text, _date(text, ends[0]), _date(text, ends[-1]))
    hint = "Write weekdays, weekends, holidays, mon-fri, 2026-08-13 or 2026-08-13..2026-08-16."
    raise ValueError(f"{text} is not a day. " + did_you_mean(text, [*_GROUPS, *_ENGLISH], hint))


def _date(text: str, end: str) -> tuple[int, ...]:
    parts = tuple(map(int, re.findall(r"\d+", end)))
    try:
        date(*(2000, *parts)[-3:])  # a leap year, so that 02-29 passes
    except ValueError:
        raise ValueError(f"{text} is not in the calendar. Write year-month-day, like 2026-08-13.") from None
    return parts


def _date_range(text: str, first: tuple[int, ...], last: tuple[int, ...]) -> Day:
    if len(first) != len(last) or (len(first) == 3 and first > last):
        raise ValueError(f"{text} is not a range of dates. Write it like 2026-08-13..2026-08-16.")

    def holds(day: date) -> bool:
        today = (day.year, day.month, day.day)[-len(first) :]
        return first <= today <= last if first <= last else not last < today < first

    return holds


def parse_time(text: str) -> timedelta:
    match = _TIME.fullmatch(fold(text))
    hours, minutes = (int(match[1]), int(match[2] or match[3] or 0)) if match else (99, 0)
    if minutes > 59 or (hours, minutes) > (24, 0):
        raise ValueError(f'{text} is not a time of day. Write it like "06:30".')
    return timedelta(hours=hours, minutes=minutes)


def parse_hours(text: str) -> Hours:
    ends = re.split(r"[-~−‐–—ー]|\.\.|から", fold(text))
    if len(ends) != 2:
        raise ValueError(f'{text} is not a span of hours. Write it like "22:00-07:00".')
    start, end = map(parse_time, ends)
    if start == end:
        raise ValueError(f'{text} starts and ends at the same time. For the whole day write "00:00-24:00".')
    return start, end


def parse_moment(text: str) -> datetime:
    """A date and time, in JST unless it says otherwise."""
    plain = " ".join(map(fold, text.split())).upper().replace("/", "-")
    try:
        moment = datetime.fromisoformat(re.sub(r"(?<![\d.])\d(?!\d)", r"0\g<0>", plain))
    except ValueError:
        moment = None
    if moment is None or not 1900 < moment.year < 3000:
        raise ValueError(f'{text} is not a date and time. Write it like "2026-07-28 16:45" (JST).')
    return moment if moment.tzinfo else moment.replace(tzinfo=JST)


def midnight(moment: datetime) -> datetime:
    return datetime.combine(moment.astimezone(JST).date(), time(), JST)


@dataclass(frozen=True, slots=True)
class Window:
    """Some hours of some days. Hours that run past midnight belong to the day on which they start."""

    hours: tuple[Hours, ...] = ()
    days: tuple[Day, ...] = ()
    except_days: tuple[Day, ...] = ()

    def on(self, day: date) -> bool:
        return (not self.days or any(test(day) for test in self.days)) and not any(t(day) for t in self.except_days)

    def holds(self, moment: datetime) -> bool:
        today = midnight(moment)
        clock, day = moment - today, today.date()
        return any(
            (self.on(day) and start <= clock and (clock < end or end < start))
            or (end < start and clock < end and self.on(day - timedelta(days=1)))
            for start, end in self.hours or [(timedelta(0), timedelta(days=1))]
        )
