"""The forms of a team, and the fields of each. Whatever has no field here is written in the YAML."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

from bot.documents.validation import Section
from bot.documents.values import parse_duration
from bot.families import FAMILIES, HAZARDS
from bot.language import current, tr
from bot.messages.words import WORDS
from bot.model.kinds import Severity
from bot.rules import calendar
from bot.rules.schema import MatchSection, QuietSection, RuleSection, TeamFile, hours_or_days
from bot.web.teams.fields import Checks, Field, Group, Rows, Select, Sentence, Words, as_list
from bot.web.teams.notify import Notify, Offer
from bot.web.teams.where import Places, Sites

_A_MONDAY = date(2026, 1, 5)


@dataclass(frozen=True)
class Part:
    """One form. It is for some keys of the team itself, or for one item of the list under `key`."""

    key: str
    title: str
    about: str
    group: Group
    adding: str = ""  # Only a list has this, as the title of its form for a new item.


def parts(offer: Offer, sites: Sites | None = None, *, may_rename: bool = True) -> dict[str, Part]:
    found = (
        Part(
            "places",
            tr("Places"),
            tr("With no place and no list, the team watches all Japan."),
            _group(*where_fields(sites), _except_areas()),
        ),
        Part(
            "destinations",
            tr("Destinations"),
            tr("Messages go here, unless a rule has destinations of its own."),
            _group(Notify("notify", tr("Send to"), offer)),
        ),
        Part(
            "hours",
            tr("Hours"),
            tr("With no hours set, everything is sent at once, day and night."),
            _group(_quiet_hours(), _active(), _remind()),
        ),
        Part(
            "report",
            tr("Reports"),
            tr("A report says at a set time what is in force, and what is forecast."),
            _report(offer),
            tr("Add a report"),
        ),
        _stages(offer),
        Part(
            "rules",
            tr("Rules"),
            tr("Each rule says what the team is told of, and may add the team's own words."),
            _rule(offer),
            tr("Add a rule"),
        ),
        Part("basics", tr("Name and language"), "", _basics(may_rename=may_rename)),
    )
    return {part.key: part for part in found}


def where_fields(sites: Sites | None) -> list[Field]:
    return [Places("areas", tr("Places by name")), sites or Sites("areas_from", tr("List of sites"))]


def _group(*fields: Field, spelt_out: Callable[[Any], Any] = lambda value: value) -> Group:
    return Group("", "", fields, spelt_out)


def _basics(*, may_rename: bool) -> Group:
    name = Field("team", tr("Name"), hint=tr("Messages show it beside the team's own words."))
    languages = {"": tr("As usual (Japanese)"), "ja": "日本語", "en": "English"}
    meaning = _read_by(TeamFile, "language", rules=[{}])
    return _group(*[name] * may_rename, Select("language", tr("Language of messages"), languages, meaning))


def _rule(offer: Offer) -> Group:
    within = Field("within", tr("If nobody acknowledges within"), hint=tr("For example 10m. It needs Slack's button."))
    asking = [within, Notify("then", tr("Then also tell"), offer)]
    return _group(
        Field("name", tr("Name")),
        Group("match", "", _match()),
        Sentence("message", tr("The team's own words"), hint=tr("They are shown under whatever this rule tells of.")),
        Notify("notify", tr("Its own destinations"), offer, hint=tr("They replace the team's."), is_advanced=True),
        _active(is_advanced=True),
        _quiet_hours(is_advanced=True),
        _remind(is_advanced=True),
        Group("acknowledge", tr("Ask for acknowledgement"), asking, is_advanced=True),
    )


def _stages(offer: Offer) -> Part:
    group = _group(
        Field("name", tr("Name"), hint=tr("It leads the first line of a message, as in 【自宅待機】.")),
        Rows(
            "match",
            tr("Holds when"),
            _group(*_match()),
            tr("Add a condition"),
            hint=tr("Any one of them is enough. With none of the times below, the stage lasts while it is in force."),
        ),
        Field("at", tr("Judged at"), hint=tr("For example 07:00. The stage then lasts until midnight.")),
        Field(
            "since",
            tr("Looking back to"),
            hint=tr("For example 17:00 or 12h. It holds if issued at any time since. A quake needs this."),
        ),
        Field("linger", tr("Lasting on for"), hint=tr("For example 2h. It holds for this long after the lifting.")),
        Sentence("message", tr("The team's own words")),
        replace(_active(is_advanced=True), label=tr("Only at these times"), hint="", adding=tr("Add times")),
        Notify("notify", tr("Also tell on entering and leaving"), offer, is_advanced=True),
    )
    about = tr("The first stage that holds is the team's. The last has no condition, and is the normal one.")
    return Part("stages", tr("Stages"), about, group, tr("Add a stage"))


def _report(offer: Offer) -> Group:
    clear = {"": tr("Send nothing"), "true": tr("Report that too")}
    return _group(
        Words(
            "at",
            tr("Time of the report"),
            hint=tr("For example {example}. Put commas between several.", example="06:30"),
        ),
        *_days(),
        Select("when_clear", tr("When nothing is in force"), clear, _read_by(RuleSection, "threads")),
        Field(
            "since",
            tr("Looking back to"),
            hint=tr("For example 17:00 or 12h. What came and went since then is listed too."),
            is_advanced=True,
        ),
        Notify("notify", tr("Its own destinations"), offer, hint=tr("They replace the team's."), is_advanced=True),
    )


def _match() -> list[Field]:
    words = WORDS[current()]
    hazards = {name: words.hazard(name) for name in HAZARDS}
    levels = {"": tr("Any")} | {str(int(s)): tr("Level {level} and up", level=int(s)) for s in Severity}
    hint = tr("With none ticked it is all weather warnings, but not quakes, tsunami, volcanoes, heat or forecasts.")
    return [
        Checks("hazards", tr("Hazards"), hazards, _read_by(MatchSection, "hazards"), hint=hint),
        Select("min_severity", tr("Grade"), {"": tr("Any")} | _grades(), _read_by(MatchSection, "min_severity")),
        *_of_families(),
        Select("min_level", tr("Alert level"), levels, _read_by(MatchSection, "min_level"), is_advanced=True),
        Words("kinds", tr("Only these warnings"), hint=tr("By name, such as 暴風警報."), is_advanced=True),
        Words("areas", tr("Other places than the team's"), hint=tr("Put commas between several."), is_advanced=True),
        _except_areas(),
    ]


def _of_families() -> list[Field]:
    fields: list[Field] = []
    for own in (own for family in FAMILIES for own in family.form_keys):
        options = {word: WORDS[current()].hazard(word) if word in HAZARDS else word for word in own.choices}
        meaning, is_advanced = _read_by(MatchSection, own.key), not own.is_common
        if own.takes_several:
            fields.append(Checks(own.key, tr(own.label), options, meaning, is_advanced=is_advanced))
        elif own.choices:
            fields.append(Select(own.key, tr(own.label), {"": "－"} | options, meaning, is_advanced=is_advanced))
        else:
            fields.append(Words(own.key, tr(own.label), is_advanced=is_advanced))
    return fields


def _grades() -> dict[str, str]:
    return {grade.word: tr("{grade} and worse", grade=WORDS[current()].severity(grade)) for grade in Severity}


def _except_areas() -> Field:
    return Words("except_areas", tr("Places to leave out"), hint=tr("Put commas between several."), is_advanced=True)


def _quiet_hours(*, is_advanced: bool = False) -> Rows:
    grades = _grades()
    options = {
        "": tr("As usual ({grade})", grade=grades[Severity.DANGER.word]),
        **grades,
        "never": tr("Nothing, however grave"),
    }
    unless = Select("unless", tr("Still sent at once"), options, _read_by(QuietSection, "unless", days="daily"))
    hint = tr("News is held in these hours, and summarised afterwards.")
    row = _group(_hours(), *_days(), unless, spelt_out=_window)
    return Rows("quiet_hours", tr("Quiet hours"), row, tr("Add quiet hours"), hint=hint, is_advanced=is_advanced)


def _active(*, is_advanced: bool = False) -> Rows:
    hint = tr("Outside these hours nothing is sent, however grave.")
    row = _group(_hours(), *_days(), spelt_out=_window)
    return Rows("active", tr("Active hours"), row, tr("Add active hours"), hint=hint, is_advanced=is_advanced)


def _remind(*, is_advanced: bool = False) -> Field:
    hours = {f"{count}h": tr("Every {count} h", count=count) for count in (1, 2, 3, 6, 12)}
    label = tr("Repeat while a warning lasts")
    return Select("remind", label, {"": "－"} | hours, parse_duration, is_advanced=is_advanced)


def _hours() -> Field:
    return Words("hours", tr("Time of day"), hint=tr("For example 22:00-07:00."))


def _days() -> list[Field]:
    days = {
        "everyday": tr("Every day"),
        "weekdays": tr("Working days"),
        "weekends": tr("Weekends"),
        "holidays": tr("Holidays"),
    }
    days |= {"mon": tr("Mon"), "tue": tr("Tue"), "wed": tr("Wed"), "thu": tr("Thu"), "fri": tr("Fri")}
    days |= {"sat": tr("Sat"), "sun": tr("Sun")}
    return [
        Checks("days", tr("Days"), days, _days_meant, hint=tr("With none ticked it is every day.")),
        Words("except_days", tr("Except on"), hint=tr("For example 08-13..08-16."), is_advanced=True),
    ]


@lru_cache(maxsize=256)
def _days_meant(word: str) -> object:
    holds = calendar.parse_day(word)
    return [holds(_A_MONDAY + timedelta(days=ahead)) for ahead in range(60)]


def _window(value: Any) -> Any:
    if isinstance(value, str):
        return hours_or_days(value)
    if isinstance(value, dict) and "from" in value and "to" in value:
        others = {key: item for key, item in value.items() if key not in ("from", "to")}
        return others | {"hours": [*as_list(value.get("hours")), f"{value['from']}-{value['to']}"]}
    return value


def _read_by(section: type[Section], key: str, **others: Any) -> Callable[[str], object]:
    return lambda word: getattr(section.model_validate({key: word, **others}), key)
