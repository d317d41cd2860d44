"""One quake is one story, over five types of telegram and perhaps several EventIDs.

JMA can detect a quake twice. The first EventID then has only 震度速報, and the second goes on to the hypocentre and the
towns. So a story that has no hypocentre yet passes to the next EventID that looks like the same shaking. If the first
gets a hypocentre after all, they were two quakes, and it starts a story of its own.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

from bot.families.earthquakes.facts import Announcement, Quake, Says, shaking
from bot.families.earthquakes.kinds import LOWER_FIVE, UNREPORTED, intensity, rank
from bot.families.earthquakes.reader import topic_of
from bot.model.changes import Change, ChangeType
from bot.model.reports import CANCELLATION, Alert, Report, Source

Remembered = Mapping[str, Sequence[Change]]  # by topic

_DETECTED_TWICE_WITHIN = timedelta(minutes=3)
_LONG_PERIOD = ":long period"


def classify(before: Alert | None, after: Alert | None) -> ChangeType:
    if after is None:
        return ChangeType.CANCELLED
    if before is None:
        return ChangeType.ISSUED
    if before.kind.key == after.kind.key:
        return ChangeType.CONTINUED
    return ChangeType.RAISED if rank(after.kind) > rank(before.kind) else ChangeType.LOWERED


def continued_by(report: Report, announced: Announcement, remembered: Remembered) -> Iterator[Change]:
    topic = _story(report, announced, remembered) + (_LONG_PERIOD if announced.says is Says.LONG_PERIOD else "")
    known = {change.alert.area_code: change for change in remembered.get(topic, ())}
    if report.source.info_type == CANCELLATION:
        yield from _withdrawn(report.source, announced, list(known.values()))
        return
    if announced.says is Says.REGIONS and any(_overtakes(change, report.source) for change in known.values()):
        quake = _quake(remembered[topic])
        values = {alert.area_code: _unreported(alert) for alert in report.alerts if alert.area_code not in known}
    else:
        quake = _updated(_quake(remembered[topic]), announced) if known else announced.quake
        values = _new_values(report, announced, {town: change.alert for town, change in known.items()})
    for town in {**known, **values}:
        before = known[town].alert if town in known else None
        alert, source = (values[town], report.source) if town in values else (known[town].alert, known[town].source)
        after = replace(alert, topic=topic, facts=replace(shaking(alert), quake=quake))
        if after != before:
            yield Change(classify(before, after), before, after, source)


def _overtakes(known: Change, first_report: Source) -> bool:
    """The towns' values were sent after it, and only reached us sooner."""
    return not shaking(known.alert).provisional and known.source.sent_at >= first_report.sent_at


def _quake(story: Sequence[Change]) -> Quake:
    return shaking(story[0].alert).quake


def _story(report: Report, announced: Announcement, remembered: Remembered) -> str:
    own_id = announced.quake.event_id
    quakes = {topic: _quake(story) for topic, story in remembered.items() if not topic.endswith(_LONG_PERIOD)}
    if own := next((topic for topic, quake in quakes.items() if quake.event_id == own_id), None):
        return own
    if passed_on := next((topic for topic, quake in quakes.items() if own_id in quake.earlier_ids), None):
        return passed_on if announced.says is Says.REGIONS else f"{topic_of(own_id)} apart"
    if announced.says is Says.LONG_PERIOD:
        return topic_of(own_id)
    orphans = [topic for topic in quakes if _detected_again(remembered[topic], report, announced.quake)]
    return max(orphans, key=lambda topic: (quakes[topic].at, topic), default=topic_of(own_id))


def _detected_again(story: Sequence[Change], report: Report, new: Quake) -> bool:
    old = _quake(story)
    if old.hypocentre or not timedelta(0) <= new.at - old.at <= _DETECTED_TWICE_WITHIN:
        return False
    if rank(intensity(new.strongest)) < rank(intensity(old.strongest)):
        return False  # More stations only ever raise the maximum, so this is an aftershock.
    shaken = {shaking(change.alert).region for change in story}
    return 2 * len(shaken & {shaking(alert).region for alert in report.alerts}) > len(shaken)


def _updated(old: Quake, announced: Announcement) -> Quake:
    new = announced.quake
    if new.event_id in old.earlier_ids:
        return replace(old, strongest=_higher(old.strongest, new.strongest))
    if announced.says is Says.REGIONS and old.hypocentre:
        # Its 今後の情報に注意 must not replace the word on tsunami that came with the hypocentre.
        return replace(old, strongest=_higher(old.strongest, new.strongest))
    hypocentre = max(filter(None, (new.hypocentre, old.hypocentre)), key=lambda one: one.sent_at, default=None)
    comments = (new.comment, old.comment if old.hypocentre or not new.hypocentre else None)
    return Quake(
        new.event_id,
        new.at,
        new.strongest or old.strongest,
        hypocentre,
        max(filter(None, comments), key=lambda one: one.sent_at, default=None),
        old.earlier_ids if new.event_id == old.event_id else (*old.earlier_ids, old.event_id),
    )


def _higher(one: str, other: str) -> str:
    return max(filter(None, (one, other)), key=lambda code: rank(intensity(code)), default="")


def _new_values(report: Report, announced: Announcement, known: Mapping[str, Alert]) -> dict[str, Alert]:
    listed = {alert.area_code: alert for alert in report.alerts}
    if announced.says is Says.TOWNS:
        return {town: _unreported(alert) for town, alert in known.items()} | listed
    if announced.says is not Says.REGIONS or not known:
        return listed
    facts = [shaking(alert) for alert in known.values()]
    if facts[0].quake.event_id == announced.quake.event_id and all(one.provisional for one in facts):
        return listed
    # Under another EventID, a region's value is news only if it is stronger. Once its towns have their own values,
    # the next list of towns will say more, and only what is dangerous cannot wait for that.
    highest: dict[str, int] = {}
    for alert in known.values():
        region = shaking(alert).region
        floor = 0 if shaking(alert).provisional else rank(LOWER_FIVE) - 1
        highest[region] = max(rank(alert.kind), floor, highest.get(region, 0))
    return {town: alert for town, alert in listed.items() if rank(alert.kind) > highest.get(shaking(alert).region, 0)}


def _unreported(alert: Alert) -> Alert:
    facts = replace(shaking(alert), provisional=False, silent=False, assumed=False, whole_city=False)
    return replace(alert, kind=UNREPORTED, facts=facts)


def _withdrawn(source: Source, announced: Announcement, story: Sequence[Change]) -> Iterator[Change]:
    """取消 takes back what telegrams of its own type said, and nothing else."""
    if not story or _quake(story).event_id != announced.quake.event_id:
        return
    quake = _quake(story)
    if quake.hypocentre and quake.hypocentre.telegram == source.telegram:
        quake = replace(quake, hypocentre=None)
    if quake.comment and quake.comment.telegram == source.telegram:
        quake = replace(quake, comment=None)
    for change in story:
        if change.source.telegram == source.telegram:
            yield Change(ChangeType.CANCELLED, change.alert, None, source)
        elif quake != _quake(story):
            after = replace(change.alert, facts=replace(shaking(change.alert), quake=quake))
            yield Change(ChangeType.CONTINUED, change.alert, after, change.source)
