"""`forecast`, under `match` and under a test's `given`, and its words."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from bot.documents.validation import Section
from bot.documents.values import Duration, number
from bot.families import examples
from bot.families.warnings.series import TIMELINE
from bot.families.warnings.spells import MEASURES, Reaching, Spell, Spells, is_higher, is_sooner, spells_of
from bot.jma import areas
from bot.jma.english import english
from bot.language import listing, tr
from bot.model.asking import Filter, Gauge, Match, MatchError
from bot.model.changes import Change, ChangeType
from bot.model.charts import Chart, Period, Row, Table
from bot.model.family import Wording
from bot.model.reports import Alert, Report
from bot.model.words import Words

_COMPATIBLE = {"forecast", "within", "areas", "areas_from", "except_areas", "statuses"}
_GIVEN_SPELL = timedelta(hours=3)

PHRASES = {
    "spell": ("{measure} {figures}の予想", "{measure} forecast to reach {figures}"),
    "spell_figure": ("{peak:g}{unit}（{part}{start}〜{end}）", "{peak:g} {unit} ({part}{start} to {end})"),
    "spell_gone": (
        "{measure} {threshold:g}{unit}以上の予想は、対象の時間内にはなくなりました",
        "{measure} is no longer forecast to reach {threshold:g} {unit} in the hours that you watch",
    ),
    "spell_aside": (
        "気象庁の時系列情報による予想で、警報・注意報ではなく、終わりが延びることもあります。ルールの基準は{threshold:g}{unit}以上です",
        "A forecast in JMA's timeline, and not a warning. It may last longer. Your rule asks from {threshold:g} {unit}",
    ),
    "spell_sooner": ("始まりが早まりました。{text}", "It now begins sooner. {text}"),
    "spell_higher": ("予想の値が大きくなりました。{text}", "The figure has gone up. {text}"),
}


def _figure(highest: float, *units: str) -> Any:
    ending = re.compile(f"({'|'.join(units)})?(以上)?$")
    return number(0.1, highest, lambda text: float(ending.sub("", text)))


class _Figures(Section):
    wind: Annotated[float, _figure(100, "m/s", "m", "メートル")] | None = Field(None, description="m/s, on land.")
    rain_1h: Annotated[float, _figure(300, "mm", "ミリ")] | None = Field(None, description="mm in an hour.")
    rain_24h: Annotated[float, _figure(2000, "mm", "ミリ")] | None = Field(None, description="mm in 24 hours.")
    snow_6h: Annotated[float, _figure(200, "cm", "センチ")] | None = Field(None, description="cm in 6 hours.")
    snow_24h: Annotated[float, _figure(400, "cm", "センチ")] | None = Field(None, description="cm in 24 hours.")
    wave: Annotated[float, _figure(30, "m", "メートル")] | None = Field(None, description="m.")

    @property
    def figures(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in MEASURES if getattr(self, name)}

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.figures:
            raise ValueError(tr("forecast needs a figure for at least one of {names}.", names=listing(MEASURES)))
        return self


class ForecastSection(_Figures):
    """Any of these figures, reached in JMA's timeline."""

    within: Duration | None = Field(None, description="How far ahead. Default: as far as the timeline goes.")


class GivenForecastSection(_Figures):
    """A timeline with these figures for three hours."""

    after: Duration | None = Field(None, description="How long until they begin. Default: at once.")


class MatchKeys(Section):
    forecast: ForecastSection | None = None


class GivenKeys(Section):
    forecast: GivenForecastSection | None = None


@dataclass(frozen=True)
class Forecast(Filter):
    asked: tuple[Reaching, ...]

    def gauges(self) -> tuple[Gauge, ...]:
        return self.asked

    def reason(self, key: str, alert: Alert) -> tuple[object, object] | None:
        if key != Reaching.key:
            return None
        wanted = {f"{gauge.measure} >= {gauge.threshold:g}" for gauge in self.asked}
        return wanted, {f"{alert.kind.key} {spell.peak:g}" for spell in spells_of(alert)} or alert.kind.name


def filter_of(keys: Any) -> Forecast | None:
    if (section := getattr(keys, "forecast", None)) is None:
        return None
    if others := sorted(keys.model_fields_set - _COMPATIBLE):
        message = tr("{key} does not apply to a forecast. Give it a rule of its own.", key=others[0])
        raise MatchError(message, others[0])
    if keys.within and section.within:
        raise MatchError(tr("within is given twice. Keep the one under forecast."), "within")
    within = section.within or keys.within
    return Forecast(tuple(Reaching(name, figure, within) for name, figure in section.figures.items()))


def doubts(match: Match, legacy_feed: bool) -> Iterator[str]:
    measures = {gauge.measure for own in match.filters if isinstance(own, Forecast) for gauge in own.asked}
    if measures and legacy_feed:
        yield tr("forecast reads timelines, which never come on the legacy feed. Use the current feed.")
    towns = [areas.places()[code] for code in match.towns or ()] if "wave" in measures else []
    if towns and not any("wave" in town.marine_hazards for town in towns):
        yield tr("its areas are inland, where JMA forecasts no waves. Add a coastal town.")


def made_up(given: GivenForecastSection, towns: Iterable[str], now: datetime, *, lifted: bool) -> Report:
    start = now + (given.after or timedelta(0))
    periods = Period(now, start), Period(start, start + _GIVEN_SPELL)
    figures = ((MEASURES[name], "0" if lifted else f"{figure:g}") for name, figure in given.figures.items())
    table = Table(periods, tuple(Row(m.label, m.hazard, "", m.unit, ("0", figure)) for m, figure in figures))
    charts = (Chart(TIMELINE, code, areas.places()[code].name, now, now, (table,)) for code in sorted(towns))
    return Report(examples.source(TIMELINE, "時系列情報", now), charts=tuple(charts))


def word(change: Change, words: Words) -> Wording:
    alert, measure = change.alert, MEASURES[change.alert.kind.key]
    threshold = alert.facts.threshold if isinstance(alert.facts, Spells) else 0
    name = measure.english if words.english else measure.label
    if change.after is None:
        return Wording(words.say("spell_gone", measure=name, threshold=threshold, unit=measure.unit), mark="📅")
    figures = words.listing([_figure_in_words(spell, measure.unit, words) for spell in spells_of(alert)])
    aside = words.say("spell_aside", threshold=threshold, unit=measure.unit)
    if change.type is ChangeType.RAISED and is_higher(change.before, alert):
        aside = words.say("spell_higher", text=aside)
    if change.type is ChangeType.RAISED and is_sooner(change.before, alert):
        aside = words.say("spell_sooner", text=aside)
    return Wording(words.say("spell", measure=name, figures=figures), aside, mark="📅")


def _figure_in_words(spell: Spell, unit: str, words: Words) -> str:
    part = (english(spell.part) if words.english else spell.part) + words["comma"] if spell.part else ""
    start, end = words.hour(spell.start), words.hour(spell.end)
    return words.say("spell_figure", peak=spell.peak, unit=unit, part=part, start=start, end=end)


def describe(alert: Alert) -> dict[str, object]:
    spells = [
        {"start": spell.start.isoformat(), "end": spell.end.isoformat(), "peak": spell.peak, "part": spell.part}
        for spell in spells_of(alert)
    ]
    return {"forecast": {"of": alert.kind.key, "unit": MEASURES[alert.kind.key].unit, "spells": spells}}
