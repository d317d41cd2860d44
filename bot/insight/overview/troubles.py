"""Keiho's own troubles, each for the teams that it concerns and in their words."""

from collections.abc import Iterable, Iterator

from bot.documents.problems import display_path
from bot.families import TYPES
from bot.insight.explanation import without_addresses
from bot.insight.overview.survey import Survey
from bot.jma import feeds
from bot.jma.feeds import Feed
from bot.language import tr, tr_count
from bot.model.destinations import Destination
from bot.rules.teams import Team

# A trouble's key begins with its sort. Only the overviews of the teams that they concern tell of these sorts.
_OF_TEAMS_ALONE = {"feed", "frozen", "downloads", "sites", "cells"}


def of_team(team: Team, survey: Survey) -> list[str]:
    keys = set(survey.troubles)
    lines = [*_of_feeds(team, survey, keys), *_of_destinations(team, keys), *_of_files(team, keys)]
    return list(dict.fromkeys(lines))


def of_operator(teams: Iterable[Team], survey: Survey) -> list[str]:
    """The troubles that none of these teams' overviews tells of."""
    left = {key: it for key, it in survey.troubles.items() if key.partition(" ")[0] not in _OF_TEAMS_ALONE}
    for team in teams if left else ():
        for key in (_key_of_file(team), *(_key_of(target.destination) for target in team.targets())):
            left.pop(key, None)
    return [without_addresses(trouble.worded()) for trouble in left.values()]


def _key_of_file(team: Team) -> str:
    return f"reload {display_path(team.path)}"


def _key_of(destination: Destination) -> str:
    return f"destination {destination}"


def _of_feeds(team: Team, survey: Survey, keys: set[str]) -> Iterator[str]:
    if survey.health.stale:
        return  # The overview begins by saying so.
    for feed in feeds.ALL:
        is_lost = feed in survey.health.lost or feed.name == survey.health.frozen or f"feed {feed.name}" in keys
        if is_lost and _relies_on(team, feed):
            yield tr("Not being received from JMA: {what}.", what=tr(feed.carries))
    if "downloads" in keys:
        yield tr("Some of JMA's announcements could not be downloaded, so something may be missing here.")


def _relies_on(team: Team, feed: Feed) -> bool:
    carried = {hazard for type_ in TYPES.values() if type_.feed == feed.name for hazard in type_.hazards}
    return any(rule.hazards & carried for rule in team.rules)


def _of_destinations(team: Team, keys: set[str]) -> Iterator[str]:
    for target in team.targets() if keys else ():
        to = target.destination
        if _key_of(to) in keys:
            shown = to.channel.value if to.channel.description.personal else str(to)
            yield tr("Messages to {destination} are not arriving.", destination=shown)


def _of_files(team: Team, keys: set[str]) -> Iterator[str]:
    if _key_of_file(team) in keys:
        yield tr("This team's settings have a mistake, so its latest changes may not be in use.")
    unread = sum(len(listed.unread) for listed in team.site_lists)
    if unread:
        yield tr_count(
            "The address of {count} site cannot be read in full, and what is not read is not watched.",
            "The addresses of {count} sites cannot be read in full, and what is not read is not watched.",
            unread,
        )
    if team.bad_cells:
        yield tr("For some sites, the list names nobody who can be told.")
