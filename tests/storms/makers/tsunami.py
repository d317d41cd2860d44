"""A tsunami that rises and falls by itself, whatever the weather does, and may still stand at the end."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from tests.storms.subjects import COAST, COASTAL_TOWNS, MINUTE, START
from tests.storms.truth import News, Sentence
from tests.support import tsunami

_CODES = {2: "62", 3: "51", 5: "52"}
_HEIGHTS = {2: "１ｍ", 3: "３ｍ", 5: "５ｍ"}
_OTHER_COAST = "山形県"
_PARTLY_LIFTED = "津波注意報を一部解除しました。"


@dataclass(frozen=True)
class _Forecast:
    level: int = 0
    was: int = 0
    height: str = ""
    arrives_at: datetime | None = None  # None once it is expected at once
    wave: str = ""  # the highest that has been seen
    lifted_as: str = "00"  # JMA gives the code of the last lifting as what came before a new start

    @property
    def step(self):
        before = _CODES[self.was] if self.was else self.lifted_as
        if not self.level:
            return f"{before}>{'60' if self.was == 2 else '73'}"
        arrival = self.arrives_at.isoformat() if self.arrives_at else "ただちに"
        return f"{before}>{_CODES[self.level]} {self.height} {arrival}"

    @property
    def says(self):
        return {(town, "tsunami"): self.level for town in COASTAL_TOWNS}


def make(truth, rng):
    at, forecast = START + rng.randrange(-25, 20) * MINUTE, _Forecast()
    while at < START + 62 * MINUTE:
        truth.overtake("tsunami", at)
        forecast = rng.choice(_moves(forecast))(truth, rng, at, forecast)
        at += timedelta(seconds=rng.choice([90, 400, 900, 900, 1800]))


def lift(truth, at):
    if level := truth.level((COASTAL_TOWNS[0], "tsunami"), at):
        _send_grades(truth, at, _Forecast(0, level))


def _moves(forecast):
    if not forecast.level:
        return [_regrade]
    moves = [_regrade, _regrade, _lift_another_coast]
    moves += [_come_sooner] if forecast.arrives_at and not forecast.wave else []
    moves += [_grow, _grow] if forecast.height == _HEIGHTS[5] else []
    moves += [_be_seen] if forecast.wave in ("", "０．３ｍ") else []
    return moves


def _regrade(truth, rng, at, forecast):
    level = rng.choice([level for level in (0, *_CODES) if level != forecast.level])
    if not level:
        lifting = _Forecast(0, forecast.level)
        _send_grades(truth, at, lifting)
        return _Forecast(lifted_as=lifting.step[-2:])
    arrives_at = forecast.arrives_at if forecast.level else at.replace(second=0) + 150 * MINUTE
    regraded = _Forecast(level, forecast.level, _HEIGHTS[level], arrives_at, forecast.wave, forecast.lifted_as)
    sent = _send_grades(truth, at, regraded)
    if level > forecast.level:
        _repeat(truth, rng, sent, regraded)
    return regraded


def _come_sooner(truth, rng, at, forecast):
    sooner = replace(forecast, was=forecast.level, arrives_at=None)
    carriers = _repeat(truth, rng, _send_grades(truth, at, sooner), sooner)
    _note(truth, "sooner arrival", sooner, carriers, "ただちに津波来襲")
    return sooner


def _grow(truth, rng, at, forecast):
    greater = replace(forecast, was=forecast.level, height="１０ｍ")
    carriers = _repeat(truth, rng, _send_grades(truth, at, greater), greater)
    _note(truth, "greater height", greater, carriers, "10m")
    return greater


def _be_seen(truth, _, at, forecast):
    """The first wave is small, and the next is above any forecast."""
    name, wave, shows = ("wave above the forecast", "１１．５ｍ", r"11\.5m")
    if not forecast.wave:
        name, wave, shows = ("first wave", "０．３ｍ", r"0\.3m")
    seen = replace(forecast, wave=wave)
    seen_before = any(news.name == name for news in truth.news)
    _note(truth, name, seen, [_send_gauges(truth, at, seen)], shows)
    if seen_before:
        liftings = (sent for sent in truth.sent if sent.says == _Forecast().says)
        truth.news[-1].after_the_end = max(liftings, key=lambda sent: sent.true_at)
    return seen


def _lift_another_coast(truth, _, at, forecast):
    same = replace(forecast, was=forecast.level)
    telegram = tsunami.grades({COAST: same.step, _OTHER_COAST: "62>60"}, headline=_PARTLY_LIFTED)(at)
    truth.send(telegram, same.says)
    truth.sentences.append(Sentence(_PARTLY_LIFTED, nationwide=True))
    return same


def _send_grades(truth, at, forecast):
    for thing, level in forecast.says.items():
        truth.note(thing, level, at)
    return truth.send(tsunami.grades({COAST: forecast.step})(at), forecast.says)


def _send_gauges(truth, at, forecast):
    heights = {COAST: forecast.wave} if forecast.wave else {}
    return truth.send(tsunami.gauges({COAST: forecast.step}, heights)(at), forecast.says)


def _repeat(truth, rng, sent, forecast):
    """A VTSE51 may follow with the same forecast, and then it may be the only word that comes."""
    if rng.random() < 0.5:
        return [sent]
    repeated = _send_gauges(truth, sent.true_at + timedelta(seconds=40), forecast)
    sent.lost = rng.random() < 0.5
    return [sent, repeated]


def _note(truth, name, forecast, carriers, shows):
    truth.news.append(News(name, "tsunami", forecast.level, COASTAL_TOWNS, carriers, shows))
