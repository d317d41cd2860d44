"""What the record has of one site or town, lately."""

import re
from dataclasses import dataclass
from datetime import timedelta

from bot.families import KINDS, english_name
from bot.insight.overview.rows import Row
from bot.insight.overview.team import TeamOverview
from bot.language import current
from bot.record import episodes, gaps
from bot.record.episodes import Episode
from bot.record.gaps import Gap
from bot.record.query import Query
from bot.rules.sites import Site
from bot.web.access import viewer
from bot.web.instance import running

_DAYS = 7
_MOST_EPISODES, _MOST_GAPS = 30, 5
_ENGLISH = {kind.name: english_name(kind) for kind in KINDS}
_KIND = re.compile("|".join(map(re.escape, sorted(_ENGLISH, key=len, reverse=True))))


@dataclass(frozen=True, slots=True)
class Timeline:
    episodes: list[Episode]  # The latest is first.
    left_out: int
    gaps: list[Gap]
    days: int = _DAYS

    @staticmethod
    def worded(text: str) -> str:
        """The record keeps JMA's own names."""
        return _KIND.sub(lambda name: _ENGLISH[name[0]], text) if current() == "en" else text


def timeline(overview: TeamOverview, row: Row) -> Timeline:
    now, entry = overview.survey.now, row.place.entry
    query = Query(now - timedelta(days=_DAYS), now, now, [overview.team.name], viewer().sees_addresses)
    with running().database.visit() as connection:
        if entry is None:
            found = episodes.timeline(connection, query, town=row.place.id)
        else:
            sites = (Site(entry.label, place, entry.written) for place in entry.reading.places)
            found = [episode for site in sites for episode in episodes.timeline(connection, query, site=site)]
        unwatched = gaps.not_watching(connection, query)
    # A site in a split city has one episode for each part, and these are often alike.
    distinct = {(episode.name, episode.course, episode.ended_at): episode for episode in found}
    latest = sorted(distinct.values(), key=lambda episode: episode.began_at, reverse=True)
    return Timeline(latest[:_MOST_EPISODES], len(latest[_MOST_EPISODES:]), unwatched[::-1][:_MOST_GAPS])
