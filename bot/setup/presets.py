"""Whole policies for `keiho init --preset`. Each is a template of a team file, in `policies`, once per language."""

from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from bot import language
from bot.families import KINDS, family_of
from bot.language import tr
from bot.model.clock import system_clock
from bot.model.text import fold
from bot.rules.schema import GivenSection

_POLICIES = Path(__file__).parent / "policies"


class Preset(StrEnum):
    OFFICE = "office"
    SCHOOL = "school"
    SITE = "site"
    CARE = "care"


_JAPANESE = {
    Preset.OFFICE: ("会社", "事務所", "オフィス"),
    Preset.SCHOOL: ("学校",),
    Preset.SITE: ("現場", "建設現場", "工事現場"),
    Preset.CARE: ("介護", "介護施設", "福祉施設", "要配慮者利用施設"),
}
WORDS = {fold(word): preset for preset, words in _JAPANESE.items() for word in (preset.value, *words)}


@dataclass(frozen=True)
class Regions:
    """Of a hazard that JMA issues for regions of its own, such as stretches of coast."""

    own: list[str]  # that the towns lie on
    near: list[str]  # further ones, which a rule hears of only if it names them


def parse(text: str) -> Preset:
    if fold(text) not in WORDS:
        raise ValueError(tr("{text} is not a preset. Write office, school, site or care.", text=text))
    return WORDS[fold(text)]


def team_file(preset: Preset, towns: frozenset[str], **yaml: str) -> str:
    """In the current language. `yaml` has the file's team, where it watches, notify, and the tests' town."""
    environment = Environment(
        loader=FileSystemLoader(_POLICIES / language.current()),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
        autoescape=False,  # noqa: S701 (YAML, whose values come quoted)
    )
    return environment.get_template(f"{preset}.yaml.j2").render(yaml, regions=partial(_regions, towns))


def _regions(towns: frozenset[str], hazard: str) -> Regions:
    kind = next(kind for kind in KINDS if kind.hazard == hazard)
    family = family_of(kind)

    def lain_on(some: frozenset[str]) -> list[str]:
        return [name for names in family.about_place(some).values() for name in names]

    own = lain_on(towns)
    # For towns that lie on no region, a family makes up its test telegram for those that are close by.
    apart = frozenset(town for town in towns if not lain_on(frozenset({town})))
    made_up = family.given(GivenSection.model_construct(), [kind], apart, system_clock())
    close_by = dict.fromkeys(alert.subject for report in made_up for alert in report.alerts)
    return Regions(own, [name for name in close_by if name not in own])
