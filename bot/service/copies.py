"""With a push source a telegram comes twice. The first copy is taken in, and the second is not even looked at.

The order of telegrams keeps a second copy from being news. But merging it would hold the database, and leave a line in
`keiho explain` that says "no message" of a telegram that was told.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from bot.families.reading import type_of
from bot.insight.push import AHEAD, Ahead
from bot.jma.areas import office_of
from bot.model.changes import Change, ChangeType
from bot.model.charts import EVERYWHERE
from bot.model.reports import DOWNGRADES, Report
from bot.pipeline import news
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.step import JournalEntry, Step
from bot.settings.config import Config

# This holds, for each telegram, when its first copy was taken in.
TAKEN: Shelf[datetime] = Shelf("taken", datetime, Owner.KEIHO, expires=lambda taken_at: taken_at + timedelta(days=1))


def receive_listed(
    step: Step,
    config: Config,
    reports: Sequence[Report],
    *,
    feed: str = "",
    more_to_come: bool = False,
    quietly: bool = False,
) -> None:
    """Take in one poll of a feed, or one part of it."""
    if step.ledger.keys(AHEAD):
        for report in reports:
            step.ledger.remove(AHEAD, _announcement(report))
    new = _firsts(step, reports) if config.file.dmdata.api_key else reports
    news.receive(step, new, feed=feed, more_to_come=more_to_come, quietly=quietly)


def receive_pushed(step: Step, reports: Iterable[Report]) -> list[Report]:
    """Take in pushed telegrams. Return those that came before the feed's copy."""
    firsts = _firsts(step, reports)
    # Each is noted as ahead of the feed beforehand, since the messages are written as the telegrams are taken in.
    noted = {}
    for report in firsts:
        source, type_, key = report.source, type_of(report.source.telegram), _announcement(report)
        if type_ and not source.drill and not step.ledger.has(AHEAD, key):
            step.ledger.put(AHEAD, key, Ahead(type_.feed, source.telegram, office_in(report), source.sent_at))
            noted[key] = report
    if firsts:
        news.receive(step, firsts)
    # A telegram that only begins or continues alerts brings no calm nearer, so it need put nobody's calm in doubt.
    easing = [entry.source for entry in step.journal if _eases_anything(step, entry)]
    endings = {(source.telegram, source.sent_at) for source in easing}
    for key, report in noted.items():
        if (report.source.telegram, report.source.sent_at) not in endings and not _says_it_eases(report):
            step.ledger.remove(AHEAD, key)
    return firsts


def _eases_anything(step: Step, entry: JournalEntry) -> bool:
    """Every snapshot ends something somewhere, so there only what a rule watches counts."""
    eased = filter(_eases, entry.changes)
    return any(not entry.source.snapshot or step.rulebook.watches(change.alert.area_code) for change in eased)


def _says_it_eases(report: Report) -> bool:
    """An end changes nothing if its beginning was never seen, yet silences that beginning when the feed lists it."""
    eased = (alert for alert in report.alerts if not alert.in_force or alert.status in DOWNGRADES)
    return not report.source.snapshot and any(eased)


def _eases(change: Change) -> bool:
    return change.after is None or not (change.arrival or change.type is ChangeType.CONTINUED)


def _firsts(step: Step, reports: Iterable[Report]) -> list[Report]:
    firsts = []
    for report in reports:
        key = f"{report.source.sent_at.timestamp():.0f} {report.source.checksum}"
        if not step.ledger.has(TAKEN, key):
            step.ledger.put(TAKEN, key, step.now)
            firsts.append(report)
    return firsts


def _announcement(report: Report) -> str:
    """Return a key for both copies. It has no checksum, since an all-clear must not hang on their being alike."""
    source = report.source
    return f"{source.title} {source.mode} {office_in(report)} {source.sent_at.timestamp():.0f}"


def office_in(report: Report) -> str:
    """Return the issuing area that its link on the feed would name, or nothing if it is not about just one."""
    named = (part.area_code for parts in (report.alerts, report.charts) for part in parts)
    offices = {office_of(area) for area in report.areas or set(named) - {EVERYWHERE}}
    return offices.pop() if len(offices) == 1 else ""
