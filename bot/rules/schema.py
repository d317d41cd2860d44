"""The shape of a team file. docs/team.schema.json is made from these models."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, create_model, model_validator

from bot.documents.validation import Section
from bot.documents.values import Duration, Flag, Language, Many, Name, Parsed, Text, choice
from bot.families import FAMILIES, HAZARDS
from bot.jma.areas import Place
from bot.language import later, tr
from bot.model.kinds import Severity
from bot.model.text import fold
from bot.rules import calendar, places, words
from bot.rules.calendar import Day, Hours, LookBack, Window
from bot.rules.destinations import TeamNotify

PlaceWord = Annotated[Place | None, Parsed(places.resolve, ("千代田区", "東京都府中市", "埼玉県", "全国"))]
DayWord = Annotated[Day, Parsed(calendar.parse_day, ("weekdays", "weekends", "holidays", "mon-fri", "2026-08-13"))]
TimeWord = Annotated[timedelta, Parsed(calendar.parse_time, ("06:30",))]
LookBackWord = Annotated[LookBack, Parsed(calendar.parse_look_back, ("17:00", "12h"))]
HoursWord = Annotated[Hours, Parsed(calendar.parse_hours, ("22:00-07:00",))]


def _or_one_word(schema: dict[str, Any]) -> None:
    schema["type"] = ["object", "string"]


class SitesSection(Section):
    """A list of sites. The name of its file may stand alone."""

    model_config = ConfigDict(json_schema_extra=_or_one_word)

    file: Text = Field(description="A CSV or .xlsx file of sites: a label, and a municipality or address.")
    where: dict[str, Many[Text]] = Field({}, description="Only the rows with one of these values in each column.")
    sheet: Text | None = Field(None, description="Only this sheet of a workbook. Default: every shown sheet.")

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, value: Any) -> Any:
        if isinstance(value, list):
            raise ValueError(tr("areas_from takes one file. Give each list a rule of its own."))
        if isinstance(value, str) and not value.strip():
            raise ValueError(tr("{key} is empty. Give it a value, or remove the line.", key="{key}"))
        return {"file": value} if isinstance(value, str) else value


class AreasSection(Section):
    areas: Many[PlaceWord] = Field((), description="Places by name or code, at any level. Default: all Japan.")
    except_areas: Many[PlaceWord] = Field((), description="Places to leave out.")
    areas_from: SitesSection | None = Field(None, description="A list of sites, whose places add to `areas`.")


def _with_each_familys(name: str, keys: Iterable[type[BaseModel] | None], base: type[Section]) -> Any:
    return create_model(name, __base__=(*filter(None, keys), base))


_ON_REQUEST = ", ".join(name for name, hazard in HAZARDS.items() if hazard.on_request)
_FAMILY_GIVEN_KEYS = {key for family in FAMILIES if family.given_keys for key in family.given_keys.model_fields}

if TYPE_CHECKING:  # The families' keys are read by the families.
    _MatchKeys = Section
    _GivenKeys = Section
else:
    _MatchKeys = _with_each_familys("MatchKeys", (family.match_keys for family in FAMILIES), Section)
    _GivenKeys = _with_each_familys("GivenKeys", (family.given_keys for family in FAMILIES), Section)


class PartSection(_MatchKeys):
    """What an alert must be, wherever it is."""

    kinds: Many[words.KindWord] = Field((), description="Two-digit codes, or names. `keiho kinds` lists them.")
    hazards: Many[words.HazardWord] = Field((), description=f"These match only when asked for: {_ON_REQUEST}.")
    min_severity: words.SeverityWord | None = Field(None, description="This severity and worse.")
    min_level: words.LevelWord | None = Field(None, description="This 警戒レベル and higher, of kinds that have one.")
    conditions: Many[words.ConditionWord] = Field((), description="JMA's Condition and Note words.")


class MatchSection(PartSection, AreasSection):
    """Every key must hold; a list means any of its values."""

    all_of: Many[PartSection] = Field((), description="Matches that all hold in one town at once.")
    statuses: Many[words.StatusWord] = Field((), description="Default: the whole story, from issue to lifting.")
    drills: Flag = Field(default=False, description="Also receive 訓練 and 試験 telegrams.")


class DaysSection(Section):
    days: Many[DayWord] = Field((), description="Default: every day. weekdays leaves out Japanese holidays.")
    except_days: Many[DayWord] = ()


def hours_or_days(word: str) -> dict[str, str]:
    return {"hours" if ":" in fold(word) or "時" in word else "days": word}


class WindowSection(DaysSection):
    """Hours and days, in JST. A span like "22:00-07:00" or a day like weekdays may stand alone."""

    model_config = ConfigDict(json_schema_extra=_or_one_word)

    hours: Many[HoursWord] = ()
    start: TimeWord | None = Field(None, alias="from")
    end: TimeWord | None = Field(None, alias="to")

    @model_validator(mode="before")
    @classmethod
    def _one_word(cls, value: Any) -> Any:
        return hours_or_days(value) if isinstance(value, str) else value

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.start is None) != (self.end is None) or (self.start is not None and self.start == self.end):
            raise ValueError(tr("from and to go together, with two different times."))
        if not (self.hours or self.days or self.except_days or self.end is not None):
            raise ValueError(tr("{key} needs hours or days.", key="{key}"))
        return self

    def window(self) -> Window:
        span = [(self.start, self.end)] if self.start is not None and self.end is not None else []
        return Window((*self.hours, *span), self.days, self.except_days)


class QuietSection(WindowSection):
    """Hours in which messages are held, and then summarised."""

    unless: Annotated[
        Severity | None,
        choice(later("a severity or never"), words.SEVERITIES | {"never": None}, words.SEVERITY_PHRASES),
    ] = Field(Severity.DANGER, description="This severity and worse is sent anyway.")


class ReportSection(DaysSection):
    """What is in force, and what is forecast, at set times."""

    at: Many[TimeWord]
    since: LookBackWord | None = Field(
        None, description="How far back it lists what came and went. Default: the previous report."
    )
    when_clear: Flag = Field(default=False, description="Also report that nothing is in force.")
    notify: Many[TeamNotify] = Field((), description="Default: the destinations of the team or rule.")


class AcknowledgeSection(Section):
    """Adds a button in Slack, and notifies further destinations if nobody presses it in time."""

    within: Duration
    then: Many[TeamNotify]


class DeliverySection(Section):
    """Keys that a team sets for all its rules, and a rule for itself."""

    notify: Many[TeamNotify] = ()
    template: Name | None = Field(None, description="The name of a template, without its endings.")
    quiet_hours: Many[QuietSection] = ()
    active: Many[WindowSection] = Field((), description="Outside these hours nothing is sent.")
    remind: Duration | None = Field(None, description="Repeat this often while something stays in force.")
    report: Many[ReportSection] = ()
    threads: Flag | None = Field(None, description="One thread per storm. Default: true.")
    spread: Annotated[str, choice(later("thread or channel"), {"thread": "thread", "channel": "channel"})] | None = (
        Field(None, description="thread: a kind that merely reaches further towns stays in the thread.")
    )


class RuleSection(DeliverySection):
    name: Text | None = None
    match: MatchSection = Field(default_factory=MatchSection)
    message: Text | None = Field(None, description="The team's own words, shown beside what the rule has in force.")
    acknowledge: AcknowledgeSection | None = None


class StageMatch(MatchSection):
    """What an alert must be for a stage to hold."""

    @model_validator(mode="after")
    def _only_what_is_in_force(self) -> Self:
        for key in sorted(self.model_fields_set & {"statuses", "drills"}):
            raise ValueError(tr("a stage goes by what is really in force, so it takes no {word}.", word=key))
        return self


class StageSection(Section):
    """An entry of a policy's table. The first that holds is the stage. The last has no match, and is the normal one."""

    name: Text
    match: Many[StageMatch] = Field((), description="It holds while any of these is in force.")
    at: TimeWord | None = Field(None, description="It holds from this time until midnight, if in force then.")
    since: LookBackWord | None = Field(None, description="It holds if in force, or it happened, at any time since.")
    linger: Duration | None = Field(None, description="It holds while in force, and for this long afterwards.")
    active: Many[WindowSection] = Field((), description="It holds only within these hours and days.")
    message: Text | None = Field(None, description="The team's own words for this stage.")
    notify: Many[TeamNotify] = Field((), description="Further destinations, told of entering and leaving it.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        timing = [key for key in ("at", "since", "linger") if key in self.model_fields_set]
        if timing[1:]:
            raise ValueError(tr("a stage takes one of at, since and linger. Give each an entry with the same name."))
        if timing and not self.match:
            raise ValueError(tr("{word} needs a match beside it.", word=timing[0]))
        if self.at == timedelta(days=1):
            raise ValueError(tr('at holds until midnight, so 24:00 would never hold. Write "00:00".'))
        if self.linger and self.linger > calendar.LONGEST_LOOK_BACK:
            raise ValueError(tr("linger takes up to 7d."))
        return self


class GivenSection(_GivenKeys):
    """One poll: these kinds in these areas, or these telegram files. Or else a wait."""

    kinds: Many[words.KindWord] = ()
    areas: Many[PlaceWord] = ()
    conditions: Many[words.ConditionWord] = ()
    lifted: Flag = False
    telegrams: Many[Text] = ()
    wait: Duration | None = Field(None, description="Time passes, with its reports and reminders.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.wait:
            if self.model_fields_set != {"wait"} or self.wait > calendar.LONGEST_LOOK_BACK:
                raise ValueError(tr("wait is a step of its own under given, of up to 7d."))
            return self
        own_keys = self.model_fields_set & _FAMILY_GIVEN_KEYS
        if bool(self.telegrams) == bool(self.kinds or own_keys):
            raise ValueError(tr("given takes either kinds and areas, or telegrams."))
        if not (self.telegrams or self.areas or own_keys):
            raise ValueError(tr("given needs areas beside its kinds."))
        return self


class TestSection(Section):
    """A test for `keiho test`. What is expected is of the last `given`."""

    name: Text | None = None
    at: Annotated[datetime, Parsed(calendar.parse_moment)] | None = None
    given: Many[GivenSection]
    expect: Many[TeamNotify] = Field((), description="Exactly these destinations, or silence.")
    says: Many[Text] = Field((), description="Words that what is sent must have.")
    does_not_say: Many[Text] = Field((), description="Words that it must not have.")
    stage: Text | None = Field(None, description="The stage at the end. With sites, the gravest that any is in.")

    @model_validator(mode="before")
    @classmethod
    def _silence(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        if "expect" not in value and "stage" in value:
            return value
        if "expect" not in value:
            raise ValueError(tr("expect is missing. Write the destinations, or `expect: silence`."))
        silent = value["expect"] == [] or fold(str(value["expect"])) in ("silence", "nothing", "なし")
        return {**value, "expect": ()} if silent else value


class TeamFile(DeliverySection, AreasSection):
    """A Keiho team file."""

    team: Text | None = Field(None, description="Default: the file's name.")
    language: Language = "ja"
    rules: Many[RuleSection] = ()
    stages: Many[StageSection] = Field((), description="The team's policy. A team with stages needs no rules.")
    tests: Many[TestSection] = ()

    @model_validator(mode="after")
    def _has_something_to_do(self) -> Self:
        if not (self.rules or self.stages):
            raise ValueError(tr("rules is missing. A team needs `rules:` or `stages:`."))
        return self


def json_schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **TeamFile.model_json_schema()}
