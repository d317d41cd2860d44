"""A team's stages as `keiho status` and `keiho explain` give them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from bot.language import listing, tr
from bot.messages.groups import Grouper
from bot.messages.stages import reason
from bot.model.clock import JST
from bot.model.family import Setting
from bot.model.stages import WHOLE_TEAM, ShownStage, SiteKey, StageMove, Standing
from bot.pipeline.stages import TeamStages
from bot.pipeline.stages.judging import order
from bot.rules.teams import Team

_SITES_NAMED = 5


@dataclass(frozen=True, slots=True)
class StageStatus:
    """Sites that are in the same stage for the same sort of reason."""

    name: str
    rank: int
    known: bool
    sites: tuple[str, ...]
    reason: str
    message: str
    until: datetime | None


def stage_statuses(stages: TeamStages | None, setting: Setting) -> tuple[StageStatus, ...]:
    if stages is None:
        return ()
    alike: dict[object, list[SiteKey]] = defaultdict(list)
    for key, one in sorted(stages.sites.items(), key=lambda item: order(item[1])):
        alike[one.name, one.message, one.at, one.since, one.until, one.as_of].append(key)
    return tuple(_status(keys, stages, Grouper(setting, ())) for keys in alike.values())


def _status(keys: Sequence[SiteKey], stages: TeamStages, grouper: Grouper) -> StageStatus:
    causes = {cause.key: cause for key in keys for cause in stages.sites[key].causes}
    standing = replace(stages.sites[keys[0]], causes=tuple(causes.values()))
    labels = tuple(key[0] for key in keys if key != WHOLE_TEAM)
    why = reason(standing, grouper) if causes else ""
    rank = standing.rank if standing.known else 0
    return StageStatus(standing.name, rank, standing.known, labels, why, standing.message, standing.until)


def explain_moves(team: Team, moves: Iterable[StageMove]) -> Iterator[str]:
    """Say how the team's stages have moved in one step, whether or not it is told."""
    alike: dict[tuple[str, Standing], list[StageMove]] = defaultdict(list)
    for move in moves:
        if move.team == team.name:
            alike[move.previous, replace(move.standing, causes=())].append(move)
    for (previous, standing), own in alike.items():
        causes = tuple(cause for move in own for cause in move.causes)
        labels = tuple(move.site for move in own if move.site)
        yield from explain_told(team, [ShownStage(replace(standing, causes=causes), previous, labels).as_json()])


def explain_told(team: Team, stages: Iterable[dict[str, Any]]) -> Iterator[str]:
    """Say why each stage changed, from the form in which a letter keeps it."""
    for stage in stages:
        if stage["name"] == stage["previous"] and "until" not in stage:
            continue
        line = tr(
            "{team}, stage {stage} (was {previous})", team=team.name, stage=stage["name"], previous=stage["previous"]
        )
        yield f"  {line}: {briefly(stage['sites'])}" if stage["sites"] else f"  {line}"
        yield f"    {_why(stage)}"


def briefly(labels: Sequence[str]) -> str:
    first = listing(labels[:_SITES_NAMED])
    return (
        tr("{first} and {count} more", first=first, count=len(labels) - _SITES_NAMED)
        if labels[_SITES_NAMED:]
        else first
    )


def _why(stage: dict[str, Any]) -> str:
    kinds = listing(stage.get("causes", ()))
    times = {key: short_time(datetime.fromisoformat(stage[key])) for key in ("at", "since", "until") if key in stage}
    if not stage.get("known", True):
        return tr("It rests on something being absent, and JMA's data was not whole enough to prove that.")
    if "at" in times:
        return tr("at held: {kinds} was in force at {time}.", kinds=kinds, time=times["at"])
    if "since" in times:
        return tr("since held: there has been {kinds} since {time}.", kinds=kinds, time=times["since"])
    if "until" in times:
        return tr("linger held: {kinds} is over, and the stage lasts until {time}.", kinds=kinds, time=times["until"])
    return tr("match held: {kinds} is in force.", kinds=kinds) if kinds else tr("No entry above it holds.")


def short_time(moment: datetime) -> str:
    return f"{moment.astimezone(JST):%m/%d %H:%M}"
