"""A team's stages, as its overview gives them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from bot.insight.explanation import without_addresses
from bot.insight.overview.alerts import Instruction, in_one_language
from bot.insight.overview.places import WatchedPlace
from bot.jma import areas
from bot.messages.groups import Grouper
from bot.messages.stages import reason
from bot.model.family import Setting
from bot.model.stages import WHOLE_TEAM, Standing
from bot.model.words import Words
from bot.pipeline.stages import TeamStages
from bot.pipeline.stages.judging import order
from bot.rules.gravity import NOTHING, Gravity, gravity


@dataclass(frozen=True, slots=True)
class ShownStage:
    """One stage, and all the sites that are in it."""

    name: str
    known: bool
    ordinary: bool
    count: int  # This is 0 if the team has one stage for all its areas.
    reason: str
    until: datetime | None
    gravity: Gravity  # This is that of its gravest cause.

    @property
    def is_normal(self) -> bool:
        return self.known and self.ordinary


def name_of(standing: Standing, words: Words) -> str:
    return standing.name if standing.known else words["stage_unknown"]


def at(place: WatchedPlace, stages: TeamStages) -> Standing | None:
    """A place that is named beside a list counts as a site, and its towns have its stage."""
    if WHOLE_TEAM in stages.sites:
        return stages.sites[WHOLE_TEAM]
    if place.entry:
        return stages.sites.get((place.entry.label, place.entry.written))
    town = areas.places().get(place.id)
    holders = filter(None, (*town.lineage(), areas.city_of(town.code))) if town else ()
    return min(filter(None, (stages.sites.get((holder.name, "")) for holder in holders)), key=order, default=None)


def instruction(standing: Standing, words: Words, *, is_quiet: bool) -> Instruction | None:
    """The words for an ordinary day are wrong beside an alert. Otherwise a stage's go ahead of a rule's as grave."""
    if not (standing.message and standing.known) or (standing.ordinary and not is_quiet):
        return None
    cause = words.say("tag", text=standing.name).strip()
    return Instruction(without_addresses(standing.message), cause, (*_gravity(standing), 2), standing.ordinary)


def summary(stages: TeamStages, setting: Setting) -> list[ShownStage]:
    """The gravest is first."""
    alike: dict[str, list[Standing]] = defaultdict(list)
    for standing in sorted(stages.sites.values(), key=order):
        alike[standing.name].append(standing)
    return [shown(own, setting, count=0 if WHOLE_TEAM in stages.sites else len(own)) for own in alike.values()]


def shown(alike: Sequence[Standing], setting: Setting, count: int = 0) -> ShownStage:
    """A reason or an end is given only if it holds for all these sites."""
    first, words = alike[0], setting.words
    distinct = {id(standing): standing for standing in alike}.values()  # Sites in one town share theirs.
    causes = {cause.key: cause for standing in distinct for cause in standing.causes}
    merged = replace(first, causes=tuple(causes.values()))
    is_uniform = len({(one.at, one.since, one.until, one.as_of) for one in distinct}) == 1
    why = "" if first.known else words["stage_unknown_why"]
    if first.known and causes and is_uniform:
        why = in_one_language(reason(merged, Grouper(setting, ())))
    until = first.until if first.known and is_uniform else None
    return ShownStage(name_of(first, words), first.known, first.ordinary, count, why, until, _gravity(merged))


def _gravity(standing: Standing) -> Gravity:
    return max((gravity(cause.alert) for cause in standing.causes), default=NOTHING)
