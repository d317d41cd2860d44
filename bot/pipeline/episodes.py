"""A storm is one conversation per team and destination, loud only when it gets worse."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any

from bot.jma.kinds import Hazard, Severity
from bot.jma.report import Alert
from bot.messages import slack
from bot.model.destinations import Destination
from bot.model.letters import Letter, Placement, Purpose
from bot.pipeline import acknowledgements, holds
from bot.pipeline.ledger import Shelf
from bot.pipeline.step import Step
from bot.rules.notices import Notice
from bot.rules.teams import Rule, Team, in_force
from bot.state.changes import Change, ChangeType, urgency


@dataclass(frozen=True)
class Episode:
    root: str  # the id of its first letter
    first_subject: str
    subject: str  # of the last letter that showed in the channel
    shown: str  # a digest of what the first message shows to be in force
    announced: frozenset[str] = frozenset()  # the kinds in force that the channel has seen
    warned: bool = False  # of more than advisories
    mentioned: frozenset[str] = frozenset()
    acknowledgements: tuple[str, ...] = ()  # whose button is on the first message


EPISODES: Shelf[Episode] = Shelf("episodes", Episode)

Hits = Mapping[Rule, Sequence[Change]]


def key_of(team: str, destination: Destination) -> str:
    return f"{team}\t{destination}"


def send(step: Step, notice: Notice, hits: Hits, **fields: Any) -> Letter:
    """Send the notice in its place in the conversation, opening one if there is none."""
    weather = [change for change in notice.changes if change.hazard is not Hazard.OUTLOOK and not change.source.drill]
    threaded = notice.destination.channel.can.threads and all(rule.threads for rule in hits)
    if not (threaded and weather):
        return step.send(notice, **fields)

    key = key_of(notice.team.name, notice.destination)
    if episode := step.ledger.get(EPISODES, key):
        placement = _placement(step, episode, notice, hits)
        if placement is Placement.THREAD and fields.get("button"):
            placement = Placement.BROADCAST
        notice = notice if placement is Placement.TOP else replace(notice, mentions=())
        letter = step.send(notice, placement=placement, parent=episode.root, thread_subject=episode.subject, **fields)
    else:
        letter = step.send(notice, **fields)
        if not any(change.after for change in weather):
            return letter
        shown = _digest(change for change in weather if change.after)
        episode = Episode(letter.id, letter.subject, letter.subject, shown, acknowledgements=letter.acknowledgements)

    arrived = [change.alert for change in weather if change.arrival]
    episode = replace(
        episode,
        subject=episode.subject if letter.placement is Placement.THREAD else letter.subject,
        announced=episode.announced | set(map(_story, arrived)),
        warned=episode.warned or any(urgency(alert) >= Severity.WARNING for alert in arrived),
        mentioned=episode.mentioned | set(notice.mentions),
    )
    step.ledger.put(EPISODES, key, episode)
    if any(change.source.special_only and not change.after for change in weather):
        step.ledger.remove(EPISODES, key)  # What remains is unknown, so the board must not claim an all-clear.
    return letter


def _placement(step: Step, episode: Episode, notice: Notice, hits: Hits) -> Placement:
    if notice.purpose is Purpose.REMINDER:
        return Placement.BROADCAST
    arrivals = [
        change.alert
        for rule, changes in hits.items()
        for change in changes
        if _arrives(rule, change)
        and not (rule.spread_in_thread and _story(change.alert) in episode.announced and _merely_spreads(change))
    ]
    loud_from = Severity.DANGER if episode.warned else Severity.WARNING
    # Mentions do not ring in a thread, so a rule that brings a new one is heard once at the top.
    if any(urgency(alert) >= loud_from for alert in arrivals) or (
        arrivals and set(notice.mentions) - episode.mentioned
    ):
        return Placement.TOP
    if arrivals or notice.purpose is not Purpose.NEWS or any(c.type is ChangeType.CANCELLED for c in notice.changes):
        return Placement.BROADCAST
    # Tornado advisories and bulletins run out unannounced; waiting for them would leave the channel with no ending.
    remaining = in_force(notice.team.rules_for(notice.destination), step.state)
    ended = not remaining or (any(c.lasting for c in notice.changes) and not any(c.lasting for c in remaining))
    return Placement.BROADCAST if ended else Placement.THREAD


def _story(alert: Alert) -> str:
    """Another river at the same level is not a kind reaching further towns."""
    return f"{alert.kind.key} {alert.topic}"


def _arrives(rule: Rule, change: Change) -> bool:
    gained_a_condition = change.type is ChangeType.CONTINUED and not rule.selection.selects(change.before)
    return change.arrival or gained_a_condition or change.hazard is Hazard.OUTLOOK


def _merely_spreads(change: Change) -> bool:
    same_kind = change.before is not None and change.before.kind.key == change.alert.kind.key
    return not (change.alert.sighted or (same_kind and change.type is ChangeType.RAISED))


def _digest(changes: Iterable[Change]) -> str:
    lines = sorted({f"{change.key} {change.alert.kind.key} {change.alert.sighted}" for change in changes})
    return sha256("\n".join(lines).encode()).hexdigest()[:16]


def settle(step: Step) -> None:
    """Bring each thread's first message up to date, and close the threads in which nothing is in force."""
    unsettled, step.pipeline.unsettled = step.pipeline.unsettled, set()
    for key in step.ledger.keys(EPISODES) if unsettled is None or unsettled else ():
        name, _, address = key.partition("\t")
        team, destination = step.rulebook.teams.get(name), Destination.parse(address)
        rules = team.rules_for(destination) if team else []
        if team is None or not rules:
            step.ledger.remove(EPISODES, key)
        elif unsettled is None or any(rule.offices is None or rule.offices & unsettled for rule in rules):
            _settle_one(step, team, destination, in_force(rules, step.state))


def _settle_one(step: Step, team: Team, destination: Destination, present: list[Change]) -> None:
    key = key_of(team.name, destination)
    if not (episode := step.ledger.get(EPISODES, key)):
        return
    shown = _digest(present)
    if shown != episode.shown and destination.channel.can.edits:
        notice = Notice(
            team, destination, Purpose.BOARD, (), (*present,), all_clear=not present, detail=episode.first_subject
        )
        fields = acknowledgements.fields(step, notice, episode.acknowledgements)
        board, *overflow = step.write(notice, placement=Placement.EDIT, parent=episode.root, **fields)
        if overflow:
            board = replace(board, blocks=[*board.blocks[:-1], slack.context("… `/keiho status`"), board.blocks[-1]])
        step.letters.append(board)
        acknowledgements.attach(step, board)
    # While news is held, the thread stays open: the warning may be back before the team hears of its end.
    if present or any(holds.is_holding(step, rule) for rule in team.rules_for(destination)):
        announced = episode.announced & {_story(change.alert) for change in present}
        step.ledger.put(EPISODES, key, replace(episode, shown=shown, announced=announced))
    else:
        step.ledger.remove(EPISODES, key)
