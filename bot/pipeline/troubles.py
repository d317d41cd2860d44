"""The operator hears once of each trouble that Keiho itself has, and again when it is over."""

import logging
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from bot.language import LANGUAGES, current, later, sentences, speaking, tr
from bot.model.letters import Purpose
from bot.pipeline import dispatch
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.rounds import Round
from bot.pipeline.step import Step
from bot.rules.notices import Notice
from bot.telemetry import secrets

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Trouble:
    since: datetime
    title: str  # This is worded as the operator was told it.
    passing: bool = False  # Nothing will announce the end of a passing trouble, so it is forgotten after a while.
    titles: dict[str, str] = field(default_factory=dict)  # The key is the language.

    def worded(self) -> str:
        return self.titles.get(current(), self.title)


PASSING_MEMORY = timedelta(days=30)

TROUBLES: Shelf[Trouble] = Shelf(
    "troubles",
    Trouble,
    Owner.KEIHO,
    expires=lambda trouble: trouble.since + PASSING_MEMORY if trouble.passing else None,
)
BLIND_SINCE: Shelf[datetime] = Shelf("blind", datetime, Owner.KEIHO)
PARTLY_BLIND_SINCE: Shelf[datetime] = Shelf("partly_blind", datetime, Owner.KEIHO)


def report(
    step: Step,
    key: str,
    title: str,
    advice: str = "",
    *,
    cause: str = "",
    passing: bool = False,
    logged: bool = False,
    **values: object,
) -> None:
    """Tell the operator of a trouble, unless one with this key is already open.

    `title` and `advice` are marked with `later`, since the log and the operator may differ in language. `values` fill
    their fields, and `cause` is quoted as it is. `logged` says that the caller has already logged the trouble.
    """

    def lines() -> list[str]:
        return [secrets.redact(line) for line in (tr(title, **values), cause, tr(advice, **values)) if line]

    if step.ledger.has(TROUBLES, key):
        return
    log.log(logging.DEBUG if logged else logging.ERROR, sentences(*lines()))
    worded = {}
    for language in LANGUAGES:
        with speaking(language):
            worded[language] = lines()
    told = worded[step.pipeline.operator.language]
    titles = {language: text[0] for language, text in worded.items()}
    step.ledger.put(TROUBLES, key, Trouble(step.now, told[0], passing, titles))
    _tell_operator(step, Purpose.TROUBLE, "\n".join(told), step.now)


def resolve(step: Step, key: str) -> None:
    trouble = step.ledger.get(TROUBLES, key)
    if trouble:
        log.info(tr("Recovered: {trouble}", trouble=trouble.worded()))
        step.ledger.remove(TROUBLES, key)
        with speaking(step.pipeline.operator.language):
            title = trouble.worded()
        _tell_operator(step, Purpose.RECOVERY, title, trouble.since)


def report_unknown(step: Step, telegram: str, unknown: frozenset[str]) -> None:
    """Report in one message all of a telegram's codes that are new to Keiho."""
    new = sorted(code[:80] for code in unknown if not step.ledger.get(TROUBLES, f"unknown {code[:80]}"))
    if new:
        title = later("{telegram} has codes that Keiho's tables lack.")
        advice = later("They still alert; update Keiho.")
        report(step, f"unknown {new[0]}", title, advice, cause=", ".join(new[:30]), passing=True, telegram=telegram)
        for code in new[1:]:
            step.ledger.put(TROUBLES, f"unknown {code}", Trouble(step.now, tr(title, telegram=telegram), passing=True))


def _tell_operator(step: Step, purpose: Purpose, detail: str, since: datetime) -> None:
    for target in step.pipeline.operator_targets:
        mentions = target.mentions if purpose is Purpose.TROUBLE else ()
        notice = Notice(step.pipeline.operator, purpose, since=since, detail=detail)
        step.send(notice, target.destination, mentions=mentions)


def tell_blind(step: Step, since: datetime) -> None:
    if step.ledger.get(BLIND_SINCE) is None:
        step.ledger.put(BLIND_SINCE, "", since)
        dispatch.begin(step, Round(step.id, Purpose.BLIND, since=since))


def tell_partly_blind(step: Step, since: datetime, hazards: frozenset[str]) -> None:
    if step.ledger.get(PARTLY_BLIND_SINCE) is None:
        step.ledger.put(PARTLY_BLIND_SINCE, "", since)
        dispatch.begin(step, Round(step.id, Purpose.BLIND, since=since, hazards=tuple(hazards)))


def tell_partly_restored(step: Step, hazards: frozenset[str]) -> None:
    since = step.ledger.get(PARTLY_BLIND_SINCE)
    step.ledger.remove(PARTLY_BLIND_SINCE)
    if since and hazards:
        dispatch.begin(step, Round(step.id, Purpose.RESTORED, since=since, hazards=tuple(hazards)))


def note_gap(step: Step, last_read: datetime, blind_after: timedelta) -> None:
    """A process that was down could not say so. It says so when it is back."""
    if step.now - last_read >= blind_after and step.ledger.get(BLIND_SINCE) is None:
        step.ledger.put(BLIND_SINCE, "", last_read)


def tell_restored(step: Step) -> None:
    since = step.ledger.get(BLIND_SINCE)
    if since is None or step.knowledge.stale:
        return
    step.ledger.remove(BLIND_SINCE)
    dispatch.begin(step, Round(step.id, Purpose.RESTORED, since=since))
