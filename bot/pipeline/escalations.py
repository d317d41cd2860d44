"""Who is told when nobody presses the 確認しました button in time."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, replace

from bot.jma.areas import reach
from bot.model.changes import Change
from bot.model.destinations import Destination
from bot.model.kinds import Kind
from bot.model.letters import Purpose
from bot.pipeline import acknowledgements, calm
from bot.pipeline.acknowledgements import DEADLINES, REQUESTS, Request
from bot.pipeline.step import Step
from bot.rules.notices import Notice
from bot.rules.teams import Team, mentions_by_destination
from bot.state.codec import pack_changes


def escalate(step: Step) -> bool:
    """Escalate as many overdue requests as the step has room for, and return whether any remains."""
    overdue = deque(id_ for id_, deadline in step.ledger.items(DEADLINES) if deadline <= step.now)
    while overdue:
        id_ = overdue.popleft()
        step.ledger.remove(DEADLINES, id_)
        step.spend(1)
        unanswered = _unanswered(step, id_)
        if unanswered:
            for to in mentions_by_destination(unanswered.request.then):
                _send(step, unanswered, to)
        if unanswered and not unanswered.is_a_part:
            overdue += _hand_to_superiors(step, unanswered)
        if step.is_full:
            break
    return bool(overdue)


def write_afresh(step: Step, id_: str, to: Destination) -> None:
    unanswered = _unanswered(step, id_)
    if unanswered and to in mentions_by_destination(unanswered.request.then):
        _send(step, unanswered, to)


@dataclass(frozen=True)
class _Unanswered:
    id: str
    team: Team
    request: Request  # If some rows have been answered for, it has the others.
    changes: list[Change]
    every_change: list[Change]  # These include what has been answered.
    is_a_part: bool


def _unanswered(step: Step, id_: str) -> _Unanswered | None:
    """Return what is left of a request once its parts' presses are counted. A town is left while any row in it is."""
    request, ids = step.ledger.get(REQUESTS, id_), step.pipeline.audiences.ids
    team = step.rulebook.teams.get(ids.names.get(request.team, "")) if request else None
    if not (request and team):
        return None
    is_a_part = bool(request.rows)
    parts = [] if is_a_part else list(acknowledgements.parts_of(step, id_).values())
    asked = list({change.key: change for one in (request, *parts) for change in one.asked}.values())
    answered = {row for part in parts if part.by for row in part.rows}
    if not answered:
        return _Unanswered(id_, team, request, asked, asked, is_a_part)
    lists = (rule.site_list for rule in team.rules if ids.rules[rule] == request.rule and rule.site_list)
    entries = [entry for listed in lists for entry in listed.entries]
    waiting = [entry for entry in entries if entry.identity not in answered]
    in_the_list = {town for entry in entries for town in entry.towns}
    still_waiting = {town for entry in waiting for town in entry.towns}
    left = [change for change in asked if _is_in(change, still_waiting) or not _is_in(change, in_the_list)]
    request = replace(request, rows=frozenset(entry.identity for entry in waiting))
    return _Unanswered(id_, team, request, left, asked, is_a_part) if left else None


def _is_in(change: Change, towns: set[str]) -> bool:
    return not towns.isdisjoint(reach(change.alert.area_code))


def _hand_to_superiors(step: Step, whole: _Unanswered) -> list[str]:
    """Make a part that is due at once for each superior whom a cell now names, and return their ids."""
    made = []
    for share in whole.team.shares:
        if not (share.acknowledge and share.acknowledge.then):
            continue
        if step.pipeline.audiences.ids.rules[share] != whole.request.rule:
            continue
        waiting = whole.request.narrow(share)
        towns = set(waiting.sites_by_town)
        own = [change for change in whole.changes if _is_in(change, towns) and share.selection.sees(change.alert)]
        if not own:
            continue
        id_ = acknowledgements.part_id(whole.id, f"superior of {share.key}")
        rows = acknowledgements.rows_of(waiting)
        request = whole.request
        part = Request(
            request.team, request.rule, request.asked_at, share.acknowledge.then, pack_changes(own), rows=rows
        )
        step.ledger.put(REQUESTS, id_, part)
        step.ledger.put(DEADLINES, id_, step.now)
        made.append(id_)
    return made


def _send(step: Step, unanswered: _Unanswered, to: Destination) -> None:
    id_, team, request, asked = unanswered.id, unanswered.team, unanswered.request, unanswered.changes
    # If the rule has been renamed, those that now escalate to the same place stand for it.
    rules = team.escalating_to(to)
    if unanswered.is_a_part and not rules:  # No cell names this superior any more.
        return
    changes, now = calm.retold(step, asked, calm.situation(step, team, to, rules, ending=True))
    moved_on = _kinds(now.watched) != _kinds(unanswered.every_change)
    notice = Notice(
        team,
        Purpose.ESCALATION,
        changes,
        tuple(rule.name for rule in rules) or (request.rule,),
        situation=replace(now, rules=tuple(map(request.narrow, rules))),
        lists=moved_on and bool(rules) and not all(change.event for change in asked) and not asked[0].source.drill,
        since=request.asked_at,
        wording="sites_unanswered" if request.rows else "",
    )
    button = acknowledgements.fields(step, team, to, (id_,))
    button["acknowledgements"] = (id_,)
    mentions = mentions_by_destination(request.then)[to]
    acknowledgements.attach(step, step.send(notice, to, mentions=mentions, **button))


def _kinds(changes: Iterable[Change]) -> set[tuple[str, Kind]]:
    return {(change.key, change.alert.kind) for change in changes}
