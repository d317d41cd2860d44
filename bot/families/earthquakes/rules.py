"""`min_intensity` and `min_long_period` under `match`, and `intensity` and `long_period` under a test's `given`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from bot.documents.validation import Section
from bot.documents.values import choice
from bot.families.earthquakes.kinds import INTENSITIES, LONG_PERIODS, NAME, UNKNOWN, is_long_period, rank
from bot.families.ladders import listing
from bot.language import later, tr
from bot.model.asking import Check, Filter, FormKey, Heard, Match, Term
from bot.model.kinds import Kind
from bot.model.reports import Alert

DEFAULT_INTENSITY = INTENSITIES["4"]

_INTENSITY_PHRASES = {
    f"{prefix}{value}{suffix}": kind
    for code, kind in INTENSITIES.items()
    for value in (code, kind.name.removeprefix("震度"))
    for prefix in ("", "震度")
    for suffix in ("", "以上")
}
_CLASS_PHRASES = {
    f"{prefix}{number}{suffix}": kind
    for number, kind in LONG_PERIODS.items()
    for prefix in ("階級", "長周期地震動階級")
    for suffix in ("", "以上")
}
_IN_JAPANESE = {kind.name.removeprefix("震度"): kind for kind in INTENSITIES.values()}
IntensityWord = Annotated[Kind, choice(later("an intensity"), INTENSITIES | _IN_JAPANESE, _INTENSITY_PHRASES)]
ClassWord = Annotated[Kind, choice(later("a long-period class"), LONG_PERIODS, _CLASS_PHRASES)]


class MatchKeys(Section):
    min_intensity: IntensityWord | None = Field(None, description="Earthquakes of this 震度 and up. Default: 4.")
    min_long_period: ClassWord | None = Field(None, description="Also 長周期地震動 of this class and up, 1 to 4.")


FORM_KEYS = (
    FormKey(
        "min_intensity",
        later("Quakes of this intensity and up"),
        ("3", "4", "5弱", "5強", "6弱", "6強", "7"),
        is_common=True,
    ),
)


class GivenKeys(Section):
    intensity: IntensityWord | None = None
    long_period: ClassWord | None = None


@dataclass(frozen=True)
class Thresholds(Filter):
    """Each governs its own scale. Without one, that scale is left to `kinds`, or else to the default."""

    intensity: Kind | None
    long_period: Kind | None
    named_kinds: bool

    def implied_hazards(self, *, any_asked: bool) -> frozenset[str]:
        return frozenset({NAME})

    def kind_checks(self, kind: Kind) -> Iterator[Check]:
        if kind.family != NAME or kind == UNKNOWN:
            return
        key = "min_long_period" if is_long_period(kind) else "min_intensity"
        if lowest := self._lowest(kind):
            yield key, rank(kind) >= rank(lowest)
        elif not self.named_kinds:
            yield key, False

    def reason(self, key: str, alert: Alert) -> tuple[object, object] | None:
        if key not in MatchKeys.model_fields:
            return None
        lowest = self._lowest(alert.kind)
        return lowest.name if lowest else tr("not set"), alert.kind.name

    def _lowest(self, kind: Kind) -> Kind | None:
        if is_long_period(kind):
            return self.long_period
        return self.intensity or (None if self.named_kinds else DEFAULT_INTENSITY)


def thresholds(keys: Any) -> Thresholds | None:
    if not (keys.min_intensity or keys.min_long_period or NAME in keys.hazards):
        return None
    return Thresholds(keys.min_intensity, keys.min_long_period, named_kinds=bool(keys.kinds))


def term(word: str) -> Term | None:
    if word in _INTENSITY_PHRASES and not word.removesuffix("以上").isdecimal():
        return Term(later("an intensity"), "min_intensity", "intensity")
    return Term(later("a long-period class"), "min_long_period", "long_period") if word in _CLASS_PHRASES else None


def doubts(match: Match, heard: Heard) -> Iterator[str]:
    for scale, key in ((INTENSITIES, "min_intensity"), (LONG_PERIODS, "min_long_period")):
        named = [kind for kind in scale.values() if kind.key in match.kinds]
        stronger = [kind for kind in scale.values() if named and rank(kind) > rank(named[0])]
        if missing := [kind for kind in stronger if kind not in named and not heard(kind)]:
            yield tr(
                "it has {kind} but not {missing}, so a stronger quake is missed. Use {key}.",
                kind=named[0].name,
                missing=listing(missing),
                key=key,
            )
