"""What a message or an acknowledgement is about, by which the record finds it for a site and an alert."""

from collections.abc import Sequence
from dataclasses import dataclass

from pydantic import TypeAdapter

from bot.messages.sites import affected
from bot.model.changes import Change
from bot.rules.notices import Notice
from bot.rules.roster import site_key
from bot.rules.teams import Rule


@dataclass(frozen=True, slots=True)
class About:
    """This is a stored format: only add fields, with defaults."""

    alerts: tuple[tuple[str, str, int], ...] = ()  # Each is an area, a topic, and JMA's time in Unix seconds.
    sites: tuple[str, ...] = ()
    jma_drill: bool = False


_ABOUT = TypeAdapter(About)


def of_changes(changes: Sequence[Change], site_rules: Sequence[Rule]) -> About:
    real = [change for change in changes if not change.source.drill]
    alerts = ((change.alert.area_code, change.alert.topic, int(change.issued_at.timestamp())) for change in real)
    sites = map(site_key, affected(site_rules, real).sites)
    return About(tuple(dict.fromkeys(alerts)), tuple(dict.fromkeys(sites)), jma_drill=bool(changes) and not real)


def of_notice(notice: Notice, site_rules: Sequence[Rule]) -> About:
    passed = notice.retrospect.passed if notice.retrospect else ()
    return of_changes((*notice.changes, *(notice.listed or ()), *passed), site_rules)


def pack(about: About) -> str:
    return _ABOUT.dump_json(about, exclude_defaults=True).decode()


def unpack(text: str | None) -> About:
    return _ABOUT.validate_json(text) if text else About()
