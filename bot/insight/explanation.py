"""Why a team was, or was not, told."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from operator import attrgetter

import sqlalchemy as sa

from bot.documents.problems import display_path
from bot.families import HAZARDS, KINDS, family_of
from bot.insight.stages import explain_told
from bot.jma.names import area_name
from bot.language import current, later, listing, tr
from bot.messages.words import WORDS
from bot.model.changes import Change, ChangeType
from bot.model.clock import JST
from bot.model.destinations import Destination
from bot.model.kinds import Kind, Severity
from bot.model.reports import Alert
from bot.pipeline.step import JournalEntry
from bot.rules.selection import Selection
from bot.rules.teams import Rule, Team
from bot.store import history
from bot.store.history import Posting
from bot.store.outbox import Fate

_NAMED = 5
_EVENTS = {
    ChangeType.ISSUED: later("{kind} issued"),
    ChangeType.RAISED: later("{kind} raised"),
    ChangeType.LOWERED: later("{kind} lowered"),
    ChangeType.LIFTED: later("{kind} lifted"),
    ChangeType.CONTINUED: later("{kind} continued"),
    ChangeType.EXPIRED: later("{kind} expired"),
    ChangeType.CANCELLED: later("{kind} cancelled"),
    ChangeType.UNWATCHED: later("{kind} unwatched"),
}
_MAIL_ADDRESS = re.compile(r"""[^\s:<>"'(),]+"?@[\w.-]+""")


def stamp(moment: datetime) -> str:
    return f"{moment.astimezone(JST):%Y-%m-%d %H:%M:%S}"


def without_addresses(text: str) -> str:
    return _MAIL_ADDRESS.sub("(address)", text)


def heading(entry: JournalEntry) -> str:
    source = entry.source
    mode = f" [{source.mode}]" if source.drill else ""
    return f"{source.telegram} {source.title}{mode} ({source.office}, {stamp(source.issued_at)[:-3]} JST)"


def explain(team: Team, entry: JournalEntry) -> Iterator[str]:
    if entry.note:
        yield "  " + tr("No message: {reason}.", reason=tr(entry.note))
    elif not entry.changes:
        yield "  " + tr("No message: it changed nothing.")
    for rule in team.rules if entry.changes else ():
        if not rule.tells_news:
            continue
        place = f" ({display_path(team.path)}:{rule.line})" if rule.line else ""
        yield "  " + tr("{team}, rule {rule}", team=team.name, rule=rule.name) + place
        yield from (f"    {line}" for line in _explain_rule(rule, entry.changes))


def _explain_rule(rule: Rule, changes: Sequence[Change]) -> Iterator[str]:
    # A derived alert is nothing to other rules, and to its own it stands for what it was made from.
    derived = [change for change in changes if change.alert.topic in rule.selection.topics]
    towns = {change.alert.area_code for change in derived}
    changes = derived + [c for c in changes if not c.alert.kind.derived and c.alert.area_code not in towns]
    if not changes:
        yield tr("no match: it changed nothing that this rule asks about.")
        return
    if not (near := [change for change in changes if rule.selection.sees(change.alert)]):
        yield tr("no match: areas failed. The changes are in {areas}, which it does not watch.", areas=_names(changes))
    alike: dict[tuple[str, bool, tuple[str, ...]], list[Change]] = defaultdict(list)
    for change in near:
        alike[(_event(change), *_verdict(rule.selection, change))].append(change)
    for (event, matches, conditions), members in alike.items():
        if matches:
            yield tr("match: {event} in {areas}", event=event, areas=_names(members))
        else:
            yield tr("no match: {event} in {areas}", event=event, areas=_names(members))
        yield from (f"  {condition}" for condition in conditions)


def events(changes: Sequence[Change]) -> list[str]:
    """Say what happened and where, with a line for each thing."""
    words, alike = WORDS[current()], defaultdict(list)
    for change in changes:
        alike[_event(change, words.kind)].append(area_name(change.alert.area_code, change.alert.area_name, words))
    return [tr("{event} in {areas}", event=event, areas=_briefly(names)) for event, names in alike.items()]


def _names(changes: Sequence[Change]) -> str:
    return _briefly([change.alert.area_name for change in changes])


def _briefly(repeated_names: list[str]) -> str:
    names = list(dict.fromkeys(repeated_names))
    first = listing(names[:_NAMED])
    return tr("{first} and {count} more", first=first, count=len(names) - _NAMED) if names[_NAMED:] else first


def _event(change: Change, name_of: Callable[[Kind], str] = attrgetter("name")) -> str:
    before, after = change.before, change.after
    event = tr(_EVENTS[change.type], kind=f"{change.alert.subject} {name_of(change.alert.kind)}".strip())
    if before and after and before.kind.key != after.kind.key:
        return tr("{event} from {kind}", event=event, kind=name_of(before.kind))
    return event


def _verdict(selection: Selection, change: Change) -> tuple[bool, tuple[str, ...]]:
    """Whether the change matches, and a line for each condition."""
    # A change matches by the kind before or after it; show the side that does.
    alert = (
        change.before
        if change.before and selection.selects(change.before) and not selection.selects(change.after)
        else change.alert
    )
    checks: dict[str, bool] = {}
    for key, holds in selection.checks(alert):
        checks[key] = holds and checks.get(key, True)
    lines = [_condition(key, _reason(selection, key, alert), holds=holds) for key, holds in checks.items()]
    if change.source.drill:
        mode = tr("this is a {mode} telegram", mode=change.source.mode)
        lines.append(_condition("drills", mode, holds=selection.drills))
    if not selection.concerns(change):
        return False, tuple(lines)
    heard = selection.hears(change)
    if selection.statuses:
        lines.append(_condition("statuses", _compared(selection.statuses, selection.statuses_of(change)), holds=heard))
    elif not heard:
        lines.append(_condition("statuses", _why_untold(change), holds=False))
    return heard, tuple(lines)


def _condition(key: str, reason: str, *, holds: bool) -> str:
    if holds:
        return tr("{key} held: {reason}", key=key, reason=reason)
    return tr("{key} failed: {reason}", key=key, reason=reason)


def _why_untold(change: Change) -> str:
    kind = change.alert.kind
    if change.type is ChangeType.EXPIRED:
        return tr("expired is not told unless asked for")
    if own := family_of(kind).untold_because:
        return tr(own)
    if change.forecast and kind.derived:
        return tr("each spell is told once, and no new one has appeared")
    if change.forecast:
        return tr("no possibility appeared or rose")
    if change.type is ChangeType.CONTINUED:
        return tr("continued is not told")
    return tr("{status} is not told", status=change.type)


def _compared(wanted: object, actual: object) -> str:
    return tr("wants {wanted}; this is {actual}", wanted=_list(wanted), actual=_list(actual))


def _list(values: object) -> str:
    return listing(sorted(map(str, values))) if isinstance(values, set | frozenset) else str(values)


def _severity(severity: Severity) -> str:
    return severity.japanese if current() == "ja" else severity.word


def _reason(selection: Selection, key: str, alert: Alert) -> str:
    kind = alert.kind
    if key == "areas":  # Changes elsewhere never get this far.
        return tr("this is one of its areas")
    wanted_kinds = {k.code if k.key == k.code else k.name for k in KINDS if k.key in selection.kinds}
    on_request = listing(name for name, hazard in HAZARDS.items() if hazard.on_request)
    lowest = _severity(selection.min_severity or kind.severity)
    usual: dict[str, tuple[object, object]] = {
        "kinds": (wanted_kinds, f"{kind.code} ({kind.name})"),
        "hazards": (selection.hazards or tr("any but {hazards}", hazards=on_request), kind.hazard),
        "min_severity": (tr("{severity} or worse", severity=lowest), _severity(kind.severity)),
        "min_level": (f">= {selection.min_level}", kind.level or tr("a kind with no alert level")),
        "all_of": (tr("every part at once in one town"), _parts_met(selection, alert)),
        "conditions": (selection.conditions, set(alert.conditions) or kind.name),
    }
    reasons = (own.reason(key, alert) for own in selection.filters)
    return _compared(*(usual.get(key) or next(reason for reason in reasons if reason)))


def _parts_met(selection: Selection, alert: Alert) -> str:
    if alert.topic in selection.topics:
        return alert.kind.name
    met = [number for number, part in enumerate(selection.all_of, 1) if part.selects_or_outgrown(alert)]
    if not met:
        return tr("no part of it")
    return tr("only part {numbers} of {count}", numbers=listing(met), count=len(selection.all_of))


def held(reason: str) -> str:
    return tr("held ({reason})", reason=tr(reason))


def fate(posting: Posting) -> str:
    when = stamp(posting.finished_at) if posting.finished_at else ""
    tries = tr(" after {count} tries", count=posting.attempts) if posting.attempts > 1 else ""
    error = posting.error
    return {
        Fate.SENT: tr("sent {when}{tries}", when=when, tries=tries),
        Fate.PENDING: tr("waiting{tries} {error}", tries=tries, error=error).strip(),
        Fate.SENDING: tr("being sent"),
        Fate.FAILED: tr("failed{tries}: {error}", tries=tries, error=error),
        Fate.DISCARDED: tr("discarded {when}, undelivered: {error}", when=when, error=error),
        Fate.HELD: held(error),
        Fate.SUMMARISED: tr(
            "held ({reason}) until {when}, then summarised if it still mattered", reason=tr(error), when=when
        ),
        Fate.FOLDED: tr("undeliverable for a while, and folded into one message {when}", when=when),
        Fate.REPLACED: tr("replaced by a newer edit"),
    }[posting.fate]


def telegrams_read(connection: sa.Connection, team: Team, start: datetime, end: datetime) -> list[history.PastEntry]:
    """Those of the issuing areas that the team watches, oldest first."""
    everywhere = any(rule.offices is None for rule in team.rules)
    offices = None if everywhere else {office for rule in team.rules for office in rule.offices or ()}
    return history.past_entries(connection, start, end, offices)


def from_history(
    connection: sa.Connection, team: Team, start: datetime, end: datetime, last: int = 0, to: Destination | None = None
) -> Iterator[str]:
    """The rules are judged as they are now; the messages are as they were. `to` is who asks, if not the operator."""
    own_only = to is not None and team.hears_only_of_own_rows(to)
    if to and own_only:
        team = replace(team, rules=team.known_to(to))
    past = telegrams_read(connection, team, start, end)[-last:]
    postings = history.postings(connection, team=team.name, start=past[0].read_at if last and past else start, end=end)
    postings = [posting for posting in postings if not own_only or posting.letter.destination == to]
    if not past:
        yield tr(
            "No telegram for the areas of {team} was read between {start} and {end} JST.",
            team=team.name,
            start=stamp(start),
            end=stamp(end),
        )
        yield tr("Either JMA sent none that any rule could use, or Keiho was not running or not receiving.")
    steps = sorted({(p.read_at, p.step) for p in past} | {(p.letter.created_at, p.step) for p in postings})
    for step in dict.fromkeys(step for _, step in steps):
        for read in (read for read in past if read.step == step):
            yield f"{stamp(read.read_at)} {heading(read.entry)}"
            yield from explain(team, read.entry)
        own = [posting for posting in reversed(postings) if posting.step == step]
        distinct = {repr(stage): stage for posting in own for stage in posting.letter.stages}
        yield from explain_told(team, distinct.values())
        for posting in own:
            yield f"  → {posting.letter.destination}: {fate(posting)}: {posting.letter.subject}"
