"""Days and hours, in Japan Standard Time."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache

import jpholiday

from bot.documents.problems import did_you_mean
from bot.documents.values import parse_duration
from bot.language import tr
from bot.model.clock import JST
from bot.model.text import fold

Day = Callable[[date], bool]
Hours = tuple[timedelta, timedelta]  # from midnight; an end before the start is on the next day
LookBack = Callable[[datetime], datetime]  # from a report's time to the start of what it covers

LONGEST_LOOK_BACK = timedelta(days=7)

_ENGLISH = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEKDAYS = {
    name: number
    for number, (english, kanji) in enumerate(zip(_ENGLISH, "月火水木金土日", strict=True))
    for name in (english, english[:3], kanji, kanji + "曜", kanji + "曜日")
}
_DATE = re.compile(r"(?:(\d{4})[-/.年])?(\d\d?)[-/月.](\d\d?)日?")
_TIME = re.compile(
    r"(?P<next>翌日?の?)?(?P<before>午前|午後|早朝|朝|夕方|夜|am|pm)?の?(?P<hour>\d\d?)"
    r"(?::(?P<minute>\d\d)(?::00)?|時(?:(?P<kanji_minute>\d\d?)分|(?P<half>半))?|(?=[ap]))"
    r"(?P<after>[ap]\.?m\.?)?(?:現在|時点|まで)?"
)
# The hours that may follow each word, and what they stand for. 午前12時 and 午後12時 are read both ways, so neither is.
_MORNING, _AFTERNOON = {hour: hour for hour in range(12)}, {hour: hour + 12 for hour in range(12)}
_PARTS_OF_DAY = {
    "午前": _MORNING,
    "早朝": _MORNING,
    "朝": _MORNING,
    "午後": _AFTERNOON | {hour: hour for hour in range(13, 24)},
    "夕方": {hour: hour % 12 + 12 for hour in (*range(3, 8), *range(15, 20))},
    "夜": {hour: hour % 12 + 12 for hour in (*range(6, 12), *range(18, 24))},
    "am": _MORNING | {12: 0},
    "pm": _AFTERNOON | {12: 12},
    "": {hour: hour for hour in range(25)},
}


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
    hint = tr("Write weekdays, weekends, holidays, mon-fri, 2026-08-13 or 2026-08-13..2026-08-16.")
    raise ValueError(tr("{text} is not a day. {hint}", text=text, hint=did_you_mean(text, [*_GROUPS, *_ENGLISH], hint)))


def _date(text: str, end: str) -> tuple[int, ...]:
    parts = tuple(map(int, re.findall(r"\d+", end)))
    try:
        date(*(2000, *parts)[-3:])  # a leap year, so that 02-29 passes
    except ValueError:
        raise ValueError(
            tr("{text} is not in the calendar. Write year-month-day, like 2026-08-13.", text=text)
        ) from None
    return parts


def _date_range(text: str, first: tuple[int, ...], last: tuple[int, ...]) -> Day:
    if len(first) != len(last) or (len(first) == 3 and first > last):
        raise ValueError(tr("{text} is not a range of dates. Write it like 2026-08-13..2026-08-16.", text=text))

    def holds(day: date) -> bool:
        today = (day.year, day.month, day.day)[-len(first) :]
        return first <= today <= last if first <= last else not last < today < first

    return holds


def parse_time(text: str) -> timedelta:
    """06:30, 6時半, 午前7時, 正午 or 7:30pm."""
    match = _TIME.fullmatch(fold(text).replace("正午", "12時"))
    if match and not (match["before"] and match["after"]):
        hours = _PARTS_OF_DAY[_part_of_day(match)].get(int(match["hour"]))
        minutes = 30 if match["half"] else int(match["minute"] or match["kanji_minute"] or 0)
        if hours is not None and minutes < 60 and (hours, minutes) <= (24, 0):
            return timedelta(hours=hours, minutes=minutes)
    raise ValueError(tr('{text} is not a time of day. Write it like "06:30", on the 24-hour clock.', text=text))


def _part_of_day(time_: re.Match[str]) -> str:
    return time_["before"] or (time_["after"] or "").replace(".", "")


def _end_is_in_doubt(start: str, end: str) -> bool:
    """午後1時から5時 ends at 17:00, but 午後10時から5時 at 05:00."""
    first, last = _TIME.fullmatch(start), _TIME.fullmatch(end)
    if not (first and last and _part_of_day(first)) or _part_of_day(last) or last["next"]:
        return False
    return parse_time(end) < min(parse_time(start), timedelta(hours=12))


def parse_hours(text: str) -> Hours:
    ends = re.split(r"[-~−‐–—ー]|\.\.|から", fold(text))
    if len(ends) != 2:
        raise ValueError(tr('{text} is not a span of hours. Write it like "22:00-07:00".', text=text))
    start, end = map(parse_time, ends)
    if _end_is_in_doubt(*ends):
        raise ValueError(
            tr('{text} could end in the morning or the afternoon. Write it like "13:00-17:00".', text=text)
        )
    if start == end:
        raise ValueError(
            tr('{text} starts and ends at the same time. For the whole day write "00:00-24:00".', text=text)
        )
    return start, end


def parse_look_back(text: str) -> LookBack:
    """12h, or the last time that the clock said 17:00, or 前日17時."""
    word = fold(text).removesuffix("以降").removesuffix("から")
    clock = re.sub("^(前日|昨日|yesterday)の?", "", word)
    try:
        if clock == word and not _TIME.fullmatch(word.replace("正午", "12時")):
            return _for_a_length(parse_duration(word))
        at = parse_time(clock)
    except ValueError:
        hint = tr('{text} is not a time to look back to. Write it like "17:00", or like 12h up to 7d.', text=text)
        raise ValueError(hint) from None

    def start(due: datetime) -> datetime:
        today = midnight(due) + at
        return today if today < due and clock == word else today - timedelta(days=1)

    return start


def _for_a_length(length: timedelta) -> LookBack:
    if length > LONGEST_LOOK_BACK:
        raise ValueError(length)
    return lambda due: due - length


def parse_moment(text: str) -> datetime:
    """A date and time, in JST unless it says otherwise."""
    plain = " ".join(map(fold, text.split())).upper().replace("/", "-")
    try:
        moment = datetime.fromisoformat(re.sub(r"(?<![\d.])\d(?!\d)", r"0\g<0>", plain))
    except ValueError:
        moment = None
    if moment is None or not 1900 < moment.year < 3000:
        raise ValueError(tr('{text} is not a date and time. Write it like "2026-07-28 16:45" (JST).', text=text))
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
