"""Which remembered quake a telegram is about. An EventID is neither always one quake, nor one quake's only id.

JMA can detect a quake twice. The first EventID then has only 震度速報, and the second goes on to the hypocentre and the
towns. So a record that has no hypocentre yet passes to the next EventID that looks like the same shaking. If the first
gets a hypocentre after all, they were two quakes, and it starts a record of its own.

A 震度速報 can also bear the id of a small quake just before it. Shaking that does not fit that quake is a new record.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta

from bot.families.earthquakes.facts import Announcement, Quake, Says, shaking
from bot.families.earthquakes.kinds import INTENSITIES, intensity, rank
from bot.families.earthquakes.reader import topic_of
from bot.model.changes import Change
from bot.model.reports import Alert, Report

Records = Mapping[str, Sequence[Change]]  # The key is the topic. A record has the last change in each area.

LONG_PERIOD = ":long period"  # how the topic of that side of a quake ends

_DETECTED_TWICE_WITHIN = timedelta(minutes=3)
_ONE_TIME_WITHIN = timedelta(minutes=1)  # Telegrams round the time of one quake differently.
_LEAST_FIRST_REPORT = INTENSITIES["3"]


def quake_of(record: Sequence[Change]) -> Quake:
    return shaking(record[0].alert).quake


def strength(quake: Quake) -> int:
    return rank(intensity(quake.strongest))


def topics_of(event_id: str, records: Records) -> list[str]:
    """Return the topics of the intensities that run under this id, the latest shock first."""
    own = [topic for topic in _intensities(records) if quake_of(records[topic]).event_id == event_id]
    return sorted(own, reverse=True)


def topic_for(report: Report, announced: Announcement, records: Records) -> str:
    own_id = announced.quake.event_id
    if own := topics_of(own_id, records):
        fitting = [topic for topic in own if not _is_another_shock(records[topic], report, announced)]
        shaken = _regions(report.alerts)
        # Of shocks in the same regions it is about the last that JMA told of, whichever of them reached us first.
        likeness = {topic: (len(shaken & _shaken(records[topic])), _last_word(records[topic])) for topic in fitting}
        return max(fitting, key=likeness.__getitem__, default=f"{own[0]} again")
    quakes = {topic: quake_of(records[topic]) for topic in _intensities(records)}
    if passed_on := next((topic for topic, quake in quakes.items() if own_id in quake.earlier_ids), None):
        return passed_on if announced.says is Says.REGIONS else f"{topic_of(own_id)} apart"
    if announced.says is Says.LONG_PERIOD:
        return topic_of(own_id)
    orphans = [topic for topic in quakes if _detected_again(records[topic], report, announced.quake)]
    return max(orphans, key=lambda topic: (quakes[topic].at, topic), default=topic_of(own_id))


def _intensities(records: Records) -> list[str]:
    return [topic for topic in records if not topic.endswith(LONG_PERIOD)]


def _regions(alerts: Iterable[Alert]) -> set[str]:
    return {shaking(alert).region for alert in alerts}


def _shaken(record: Sequence[Change]) -> set[str]:
    return _regions(change.alert for change in record)


def _last_word(record: Sequence[Change]) -> datetime:
    return max(change.source.sent_at for change in record)


def _mostly_within(some: set[str], others: set[str]) -> bool:
    return 2 * len(some & others) > len(some)


def _detected_again(record: Sequence[Change], report: Report, new: Quake) -> bool:
    old = quake_of(record)
    # The time counts from the first detection, or one record could take in a whole run of shocks.
    if old.hypocentre or new.at < old.at or new.at - (old.first_at or old.at) > _DETECTED_TWICE_WITHIN:
        return False
    if strength(new) < strength(old):
        return False  # More stations only ever raise the maximum, so this is an aftershock.
    return _mostly_within(_shaken(record), _regions(report.alerts))


def _is_another_shock(record: Sequence[Change], report: Report, announced: Announcement) -> bool:
    """Compare a 震度速報 with a list of towns that was sent before it, whichever of them reached us first."""
    old, new, sent_at = quake_of(record), announced.quake, report.source.sent_at
    listed = any(not shaking(change.alert).provisional for change in record)
    if announced.says is Says.REGIONS and listed and old.hypocentre and old.hypocentre.sent_at < sent_at:
        return not _fits(new, _regions(report.alerts), old, _shaken(record))
    if announced.says is Says.TOWNS and not listed and all(sent_at < change.source.sent_at for change in record):
        return not _fits(old, _shaken(record), new, _regions(report.alerts))
    return False


def _fits(first_report: Quake, its_regions: set[str], earlier: Quake, listed_regions: set[str]) -> bool:
    if first_report.at - earlier.at > _ONE_TIME_WITHIN or strength(earlier) < rank(_LEAST_FIRST_REPORT):
        return False
    return _mostly_within(its_regions, listed_regions)
