"""What a message or an acknowledgement is about, by which the record finds it for a site and an alert."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from pydantic import TypeAdapter

from bot.messages.sites import affected
from bot.model.changes import Change
from bot.rules.notices import Notice
from bot.rules.roster import site_key
from bot.rules.teams import Rule


@dataclass(frozen=True, slots=True)
class ToldStage:
    name: str
    previous: str  # This is the same as `name` if the message only shows the present stage.
    sites: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class About:
    """This is a stored format: only add fields, with defaults."""

    alerts: tuple[tuple[str, str, int], ...] = ()  # Each is an area, a topic, and JMA's time in Unix seconds.
    sites: tuple[str, ...] = ()
    jma_drill: bool = False
    stages: tuple[ToldStage, ...] = ()


_ABOUT = TypeAdapter(About)


def of_changes(changes: Sequence[Change], site_rules: Sequence[Rule]) -> About:
    real = [change for change in changes if not change.source.drill]
    alerts = ((change.alert.area_code, change.alert.topic, int(change.issued_at.timestamp())) for change in real)
    sites = map(site_key, affected(site_rules, real).sites)
    return About(tuple(dict.fromkeys(alerts)), tuple(dict.fromkeys(sites)), jma_drill=bool(changes) and not real)


def of_notice(notice: Notice, site_rules: Sequence[Rule], stages: Sequence[dict[str, Any]]) -> About:
    """`stages` are those of its letter. The normal one, while it lasts, is no part of the record."""
    passed = notice.retrospect.passed if notice.retrospect else ()
    notable = (one for one in stages if one["name"] != one["previous"] or one["causes"] or not one["known"])
    told = (ToldStage(one["name"], one["previous"], _keys(set(one["sites"]), site_rules)) for one in notable)
    return replace(of_changes((*notice.changes, *(notice.listed or ()), *passed), site_rules), stages=tuple(told))


def _keys(labels: set[str], site_rules: Sequence[Rule]) -> tuple[str, ...]:
    """A team with no list has its stage under the empty key."""
    sites = {site: None for rule in site_rules for site in rule.sites if site.label in labels}
    return tuple(dict.fromkeys(map(site_key, sites))) if labels else ("",)


def pack(about: About) -> str:
    return _ABOUT.dump_json(about, exclude_defaults=True).decode()


def unpack(text: str | None) -> About:
    return _ABOUT.validate_json(text) if text else About()
