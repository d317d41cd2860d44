"""Which remembered quake a telegram is about. An EventID is neither always one quake, nor one quake's only id.

JMA can detect a quake twice. The first EventID then has only 震度速報, and the second goes on to the hypocentre and the
towns. So a story that has no hypocentre yet passes to the next EventID that looks like the same shaking. If the first
gets a hypocentre after all, they were two quakes, and it starts a story of its own.

A 震度速報 can also bear the id of a small quake just before it. Shaking that does not fit that quake is a new story.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta

from bot.families.earthquakes.facts import Announcement, Quake, Says, shaking
from bot.families.earthquakes.kinds import INTENSITIES, intensity, rank
from bot.families.earthquakes.reader import topic_of
from bot.model.changes import Change
from bot.model.reports import Alert, Report

Stories = Mapping[str, Sequence[Change]]  # by topic

LONG_PERIOD = ":long period"  # how the topic of that side of a quake ends

_DETECTED_TWICE_WITHIN = timedelta(minutes=3)
_ONE_TIME_WITHIN = timedelta(minutes=1)  # Telegrams round the time of one quake differently.
_LEAST_FIRST_REPORT = INTENSITIES["3"]


def quake_of(story: Sequence[Change]) -> Quake:
    return shaking(story[0].alert).quake


def strength(quake: Quake) -> int:
    return rank(intensity(quake.strongest))


def topics_of(event_id: str, stories: Stories) -> list[str]:
    """Return the stories of intensities that run under this id, the latest shock first."""
    own = [topic for topic in _intensities(stories) if quake_of(stories[topic]).event_id == event_id]
    return sorted(own, reverse=True)


def topic_for(report: Report, announced: Announcement, stories: Stories) -> str:
    own_id = announced.quake.event_id
    if own := topics_of(own_id, stories):
        fitting = [topic for topic in own if not _is_another_shock(stories[topic], report, announced)]
        shaken = _regions(report.alerts)
        # Of shocks in the same regions it is about the last that JMA told of, whichever of them reached us first.
        likeness = {topic: (len(shaken & _shaken(stories[topic])), _last_word(stories[topic])) for topic in fitting}
        return max(fitting, key=likeness.__getitem__, default=f"{own[0]} again")
    quakes = {topic: quake_of(stories[topic]) for topic in _intensities(stories)}
    if passed_on := next((topic for topic, quake in quakes.items() if own_id in quake.earlier_ids), None):
        return passed_on if announced.says is Says.REGIONS else f"{topic_of(own_id)} apart"
    if announced.says is Says.LONG_PERIOD:
        return topic_of(own_id)
    orphans = [topic for topic in quakes if _detected_again(stories[topic], report, announced.quake)]
    return max(orphans, key=lambda topic: (quakes[topic].at, topic), default=topic_of(own_id))


def _intensities(stories: Stories) -> list[str]:
    return [topic for topic in stories if not topic.endswith(LONG_PERIOD)]


def _regions(alerts: Iterable[Alert]) -> set[str]:
    return {shaking(alert).region for alert in alerts}


def _shaken(story: Sequence[Change]) -> set[str]:
    return _regions(change.alert for change in story)


def _last_word(story: Sequence[Change]) -> datetime:
    return max(change.source.sent_at for change in story)


def _mostly_within(some: set[str], others: set[str]) -> bool:
    return 2 * len(some & others) > len(some)


def _detected_again(story: Sequence[Change], report: Report, new: Quake) -> bool:
    old = quake_of(story)
    if old.hypocentre or not timedelta(0) <= new.at - old.at <= _DETECTED_TWICE_WITHIN:
        return False
    if strength(new) < strength(old):
        return False  # More stations only ever raise the maximum, so this is an aftershock.
    return _mostly_within(_shaken(story), _regions(report.alerts))


def _is_another_shock(story: Sequence[Change], report: Report, announced: Announcement) -> bool:
    """Compare a 震度速報 with a list of towns that was sent before it, whichever of them reached us first."""
    old, new, sent_at = quake_of(story), announced.quake, report.source.sent_at
    listed = any(not shaking(change.alert).provisional for change in story)
    if announced.says is Says.REGIONS and listed and old.hypocentre and old.hypocentre.sent_at < sent_at:
        return not _fits(new, _regions(report.alerts), old, _shaken(story))
    if announced.says is Says.TOWNS and not listed and all(sent_at < change.source.sent_at for change in story):
        return not _fits(old, _shaken(story), new, _regions(report.alerts))
    return False


def _fits(first_report: Quake, its_regions: set[str], earlier: Quake, listed_regions: set[str]) -> bool:
    if first_report.at - earlier.at > _ONE_TIME_WITHIN or strength(earlier) < rank(_LEAST_FIRST_REPORT):
        return False
    return _mostly_within(its_regions, listed_regions)
