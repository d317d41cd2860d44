"""Five types of telegram build up one record of a quake, with an entry for each area. This says what each adds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from bot.families.earthquakes import identity, values
from bot.families.earthquakes.facts import Announcement, Quake, Says, Shaking, shaking
from bot.families.earthquakes.identity import LONG_PERIOD, Records, quake_of, strength
from bot.families.earthquakes.kinds import intensity, rank, stated_rank
from bot.families.earthquakes.reader import topic_of
from bot.families.earthquakes.regions import name_around
from bot.jma import areas
from bot.model.changes import Change, ChangeType
from bot.model.reports import CANCELLATION, Alert, Report, Source

_WAIT_FOR_MORE = ("0217",)  # 今後の情報に注意してください


def classify(before: Alert | None, after: Alert | None) -> ChangeType:
    if after is None:
        return ChangeType.CANCELLED
    if before is None or shaking(before).withdrawn:
        return ChangeType.ISSUED
    was, now = stated_rank(before.kind), stated_rank(after.kind)
    if was == now:
        return ChangeType.CONTINUED
    return ChangeType.RAISED if now > was else ChangeType.LOWERED


def continued_by(report: Report, announced: Announcement, remembered: Records) -> Iterator[Change]:
    records = _still_standing(remembered)
    side = LONG_PERIOD if announced.says is Says.LONG_PERIOD else ""
    if report.source.info_type == CANCELLATION:
        event_id = announced.quake.event_id
        for topic in identity.topics_of(event_id, records) or [topic_of(event_id)]:
            yield from _withdraw(report.source, records.get(topic + side, ()))
        return
    topic = _taken_back(announced, remembered, records) or identity.topic_for(report, announced, records) + side
    record = records.get(topic, ())
    known = {change.alert.area_code: change.alert for change in record}
    sources = {change.alert.area_code: change.source for change in record}
    withdrawn: Mapping[str, Alert] = {}
    if announced.says is Says.REGIONS and any(_overtakes(change, report.source) for change in record):
        quake = quake_of(record)
        new = values.from_straggler(report.alerts, known, quake)
    else:
        quake = _updated(quake_of(record), announced, report.source) if record else announced.quake
        withdrawn = _withdrawn(remembered.get(topic, ()), quake)
        new = values.given_by(report, announced, known, withdrawn)
    for town, alert in (known | new).items():
        before = known.get(town) or withdrawn.get(town)
        after = replace(alert, topic=topic, facts=replace(shaking(alert), quake=quake))
        if after != before:
            yield Change(classify(before, after), before, after, report.source if town in new else sources[town])


def _taken_back(announced: Announcement, remembered: Records, standing: Records) -> str:
    """Return the topic of a record that JMA has wholly withdrawn under this EventID, whichever it began under."""
    if announced.says is Says.LONG_PERIOD or identity.topics_of(announced.quake.event_id, standing):
        return ""
    return next((topic for topic in remembered if topic not in standing and not topic.endswith(LONG_PERIOD)), "")


def _still_standing(remembered: Records) -> Records:
    records = {}
    for topic, record in remembered.items():
        standing = (
            record if record[-1].after else [change for change in record if change.after]
        )  # Withdrawals come last.
        if standing:
            records[topic] = standing
    return records


def _withdrawn(record: Sequence[Change], quake: Quake) -> Mapping[str, Alert]:
    """Return the values that JMA has taken back, so that whoever was told one hears of what replaces it."""
    alerts = {}
    for alert in (change.alert for change in record if change.after is None):
        place = areas.places().get(alert.area_code)
        facts = Shaking(quake, name_around(alert.area_code), withdrawn=True)
        alerts[alert.area_code] = replace(alert, area_name=place.name if place else alert.area_code, facts=facts)
    return alerts


def _overtakes(known: Change, first_report: Source) -> bool:
    """The towns' values were sent after it, and only reached us sooner."""
    return not shaking(known.alert).provisional and known.source.sent_at >= first_report.sent_at


def _updated(old: Quake, announced: Announcement, source: Source) -> Quake:
    new = announced.quake
    if new.event_id in old.earlier_ids:
        return replace(old, strongest=_higher(old.strongest, new.strongest))
    if announced.says is Says.REGIONS and old.hypocentre:
        if source.sent_at < old.hypocentre.sent_at:
            return replace(old, strongest=_higher(old.strongest, new.strongest))
        if strength(new) > strength(old):
            # It may be a second shock, of which the hypocentre and the word on tsunami say nothing.
            return replace(new, earlier_ids=old.earlier_ids)
        says_more = new.comment is not None and new.comment.codes != _WAIT_FOR_MORE
        return replace(old, comment=new.comment) if says_more else old
    hypocentre = max(filter(None, (new.hypocentre, old.hypocentre)), key=lambda one: one.sent_at, default=None)
    comments = (new.comment, old.comment if old.hypocentre or not new.hypocentre else None)
    return Quake(
        new.event_id,
        new.at,
        new.strongest or old.strongest,
        hypocentre,
        max(filter(None, comments), key=lambda one: one.sent_at, default=None),
        old.earlier_ids if new.event_id == old.event_id else (*old.earlier_ids, old.event_id),
        old.first_at if new.event_id == old.event_id else old.first_at or old.at,
    )


def _higher(one: str, other: str) -> str:
    return max(filter(None, (one, other)), key=lambda code: rank(intensity(code)), default="")


def _withdraw(source: Source, record: Sequence[Change]) -> Iterator[Change]:
    """取消 takes back what telegrams of its own type said, and nothing else."""
    if not record or quake_of(record).event_id != source.event_id:
        return
    quake = quake_of(record)
    if quake.hypocentre and quake.hypocentre.telegram == source.telegram:
        quake = replace(quake, hypocentre=None)
    if quake.comment and quake.comment.telegram == source.telegram:
        quake = replace(quake, comment=None)
    for change in record:
        if change.source.telegram == source.telegram:
            yield Change(ChangeType.CANCELLED, change.alert, None, source)
        elif quake != quake_of(record):
            after = replace(change.alert, facts=replace(shaking(change.alert), quake=quake))
            yield Change(ChangeType.CONTINUED, change.alert, after, change.source)
