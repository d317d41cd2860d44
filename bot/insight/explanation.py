"""Why a team was, or was not, told."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

import sqlalchemy as sa

from bot.documents.problems import display_path
from bot.families import HAZARDS, KINDS, family_of
from bot.language import listing, tr
from bot.model.changes import Change, ChangeType
from bot.model.clock import JST
from bot.model.reports import Alert
from bot.pipeline.step import Reading
from bot.rules.selection import Selection
from bot.rules.teams import Rule, Team
from bot.store import history
from bot.store.history import Posting
from bot.store.outbox import Fate

_NAMED = 5
_MAIL_ADDRESS = re.compile(r"""[^\s:<>"'(),]+"?@[\w.-]+""")


def stamp(moment: datetime) -> str:
    return f"{moment.astimezone(JST):%Y-%m-%d %H:%M:%S}"


def without_addresses(text: str) -> str:
    return _MAIL_ADDRESS.sub("(address)", text)


def heading(reading: Reading) -> str:
    source = reading.source
    mode = f" [{source.mode}]" if source.drill else ""
    return f"{source.telegram} {source.title}{mode} ({source.office}, {stamp(source.issued_at)[:-3]} JST)"


def explain(team: Team, reading: Reading) -> Iterator[str]:
    if reading.note:
        yield f"  No message: {tr(reading.note)}."
    elif not reading.changes:
        yield "  No message: it changed nothing."
    for rule in team.rules if reading.changes else ():
        place = f" ({display_path(team.path)}:{rule.line})" if rule.line else ""
        yield f"  {team.name}, rule {rule.name}{place}"
        yield from (f"    {line}" for line in _explain_rule(rule, reading.changes))


def _explain_rule(rule: Rule, changes: Sequence[Change]) -> Iterator[str]:
    # A derived alert is nothing to other rules, and to its own it stands for what it was made from.
    derived = [change for change in changes if change.alert.topic in rule.selection.topics]
    towns = {change.alert.area_code for change in derived}
    changes = derived + [c for c in changes if not c.alert.kind.derived and c.alert.area_code not in towns]
    if not changes:
        yield tr("no match: it changed nothing that this rule asks about.")
        return
    if not (near := [change for change in changes if rule.selection.sees(change.alert)]):
        yield f"no match: areas failed. The changes are in {_names(changes)}, which it does not watch."
    alike: dict[tuple[str, ...], list[Change]] = defaultdict(list)
    for change in near:
        alike[(_event(change), *_verdict(rule.selection, change))].append(change)
    for (event, verdict, *conditions), members in alike.items():
        yield f"{verdict}: {event} in {_names(members)}"
        yield from (f"  {condition}" for condition in conditions)


def _names(changes: Sequence[Change]) -> str:
    names = list(dict.fromkeys(change.alert.area_name for change in changes))
    return ", ".join(names[:_NAMED]) + (f" and {len(names) - _NAMED} more" if names[_NAMED:] else "")


def _event(change: Change) -> str:
    before, after = change.before, change.after
    origin = f" from {before.kind.name}" if before and after and before.kind.key != after.kind.key else ""
    return f"{change.alert.subject} {change.alert.kind.name} {change.type}{origin}".strip()


def _verdict(selection: Selection, change: Change) -> list[str]:
    # A change matches by the kind before or after it; show the side that does.
    alert = (
        change.before
        if change.before and selection.selects(change.before) and not selection.selects(change.after)
        else change.alert
    )
    checks: dict[str, bool] = {}
    for key, holds in selection.checks(alert):
        checks[key] = holds and checks.get(key, True)
    lines = [
        f"{key} {'held' if holds else 'failed'}: {_reason(selection, key, alert)}" for key, holds in checks.items()
    ]
    if change.source.drill:
        lines.append(f"drills {'held' if selection.drills else 'failed'}: this is a {change.source.mode} telegram")
    if not selection.concerns(change):
        return ["no match", *lines]
    heard = selection.hears(change)
    if selection.statuses:
        words = f"wants {_list(selection.statuses)}; this is {_list(selection.statuses_of(change))}"
        lines.append(f"statuses {'held' if heard else 'failed'}: {words}")
    elif not heard:
        why = "no possibility appeared or rose" if change.forecast else f"{change.type} is not told"
        if change.forecast and alert.kind.derived:
            why = tr("each spell is told once, and no new one has appeared")
        why = family_of(alert.kind).untold_because or why
        lines.append(f"statuses failed: {why}" + (" unless asked for" if change.type is ChangeType.EXPIRED else ""))
    return ["match" if heard else "no match", *lines]


def _list(values: object) -> str:
    return ", ".join(sorted(map(str, values))) if isinstance(values, set | frozenset) else str(values)


def _reason(selection: Selection, key: str, alert: Alert) -> str:
    kind = alert.kind
    wanted_kinds = {k.code if k.key == k.code else k.name for k in KINDS if k.key in selection.kinds}
    on_request = " and ".join(name for name, hazard in HAZARDS.items() if hazard.on_request)
    lowest = selection.min_severity or kind.severity
    usual: dict[str, tuple[object, object]] = {
        "areas": ("its areas", "one of them"),
        "kinds": (wanted_kinds, f"{kind.code} ({kind.name})"),
        "hazards": (selection.hazards or f"any but {on_request}", kind.hazard),
        "min_severity": (f"{lowest.word} or worse", kind.severity.word),
        "min_level": (f">= {selection.min_level}", kind.level or tr("a kind with no alert level")),
        "all_of": (tr("every part at once in one town"), _parts_met(selection, alert)),
        "conditions": (selection.conditions, set(alert.conditions) or kind.name),
    }
    reasons = (own.reason(key, alert) for own in selection.filters)
    wanted, actual = usual.get(key) or next(reason for reason in reasons if reason)
    return f"wants {_list(wanted)}; this is {_list(actual)}"


def _parts_met(selection: Selection, alert: Alert) -> str:
    if alert.topic in selection.topics:
        return alert.kind.name
    met = [number for number, part in enumerate(selection.all_of, 1) if part.selects_or_outgrown(alert)]
    if not met:
        return tr("no part of it")
    return tr("only part {numbers} of {count}", numbers=listing(met), count=len(selection.all_of))


def fate(posting: Posting) -> str:
    when = stamp(posting.finished_at) if posting.finished_at else ""
    tries = f" after {posting.attempts} tries" if posting.attempts > 1 else ""
    return {
        Fate.SENT: f"sent {when}{tries}",
        Fate.PENDING: f"waiting{tries} {posting.error}".strip(),
        Fate.SENDING: "being sent",
        Fate.FAILED: f"failed{tries}: {posting.error}",
        Fate.DISCARDED: f"discarded {when}, undelivered: {posting.error}",
        Fate.HELD: f"held ({posting.error})",
        Fate.SUMMARISED: f"held ({posting.error}) until {when}, then summarised if it still mattered",
        Fate.FOLDED: f"undeliverable for a while, and folded into one message {when}",
        Fate.REPLACED: "replaced by a newer edit",
    }[posting.fate]


def from_history(connection: sa.Connection, team: Team, start: datetime, end: datetime, last: int = 0) -> Iterator[str]:
    """The rules are judged as they are now; the messages are as they were."""
    offices = (
        None if any(rule.offices is None for rule in team.rules) else {o for r in team.rules for o in r.offices or ()}
    )
    past = history.readings(connection, start, end, offices)[-last:]
    postings = history.postings(connection, team=team.name, start=past[0].read_at if last and past else start, end=end)
    if not past:
        yield f"No telegram for the areas of {team.name} was read between {stamp(start)} and {stamp(end)} JST."
        yield "Either JMA sent none that any rule could use, or Keiho was not running or not receiving."
    steps = sorted({(p.read_at, p.step) for p in past} | {(p.letter.created_at, p.step) for p in postings})
    for step in dict.fromkeys(step for _, step in steps):
        for entry in (entry for entry in past if entry.step == step):
            yield f"{stamp(entry.read_at)} {heading(entry.reading)}"
            yield from explain(team, entry.reading)
        for posting in (posting for posting in reversed(postings) if posting.step == step):
            yield f"  → {posting.letter.destination}: {fate(posting)}: {posting.letter.subject}"
