"""The 確認しました button, and who is told when nobody presses it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID, uuid4, uuid5

from bot.messages import slack
from bot.messages.words import WORDS
from bot.model.changes import Change
from bot.model.destinations import Destination, Target
from bot.model.letters import Block, Letter, Placement, Purpose, Reason
from bot.pipeline import calm
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.step import Step
from bot.rules.notices import Notice
from bot.rules.teams import Rule, Team, mentions_by_destination
from bot.state.codec import pack_changes, unpack_changes

ACTION = "keiho_acknowledge"
BUTTON_LIFE = timedelta(days=7)


@dataclass(frozen=True)
class Request:
    team: str  # This and the next are ids.
    rule: str
    asked_at: datetime
    then: tuple[Target, ...]
    changes: bytes
    posts: dict[str, Letter] = field(default_factory=dict)  # each message with the button, as it now stands
    by: str = ""  # a Slack member ID
    at: datetime | None = None


REQUESTS: Shelf[Request] = Shelf(
    "acknowledgements", Request, Owner.KEIHO, expires=lambda one: one.asked_at + BUTTON_LIFE
)
DEADLINES: Shelf[datetime] = Shelf("deadlines", datetime, Owner.KEIHO)  # of the requests that are still open


def ask(step: Step, hits: Mapping[Rule, Sequence[Change]]) -> tuple[str, ...]:
    """Start the clock for each rule that wants bad news acknowledged. It runs even if Slack is down."""
    ids = []
    for rule, changes in hits.items():
        arrivals = [change for change in {change.key: change for change in changes}.values() if change.arrival]
        if rule.acknowledge is None or not arrivals:
            continue
        # The id is the same for each of the rule's audiences, so that one press answers them all.
        id_ = uuid5(UUID(step.id), rule.key).hex
        ids.append(id_)
        begun = step.ledger.get(REQUESTS, id_)
        if begun:
            together = {change.key: change for change in (*unpack_changes(begun.changes), *arrivals)}
            step.ledger.put(REQUESTS, id_, replace(begun, changes=pack_changes(together.values())))
            continue
        known = step.pipeline.audiences.ids
        team_id, rule_id = known.team(rule.team), known.rules[rule]
        step.ledger.put(
            REQUESTS, id_, Request(team_id, rule_id, step.now, rule.acknowledge.then, pack_changes(arrivals))
        )
        step.ledger.put(DEADLINES, id_, step.now + rule.acknowledge.within)
    return tuple(ids)


def fields(step: Step, team: Team, to: Destination, ids: tuple[str, ...]) -> dict[str, Any]:
    """What a letter needs to carry the button for these requests."""
    if not (ids and to.channel.can.buttons):
        return {}
    return {"acknowledgements": ids, "button": _button(step, ids, team.language)}


def _button(step: Step, ids: tuple[str, ...], language: str) -> Block | None:
    words = WORDS[language]
    requests = [request for id_ in ids if (request := step.ledger.get(REQUESTS, id_))]
    if any(not request.by for request in requests):
        label = {"type": "plain_text", "text": words["acknowledge"]}
        value = " ".join(ids[-50:])  # Slack allows 2,000 characters
        return {
            "type": "actions",
            "elements": [{"type": "button", "style": "primary", "action_id": ACTION, "text": label, "value": value}],
        }
    lines = (words.say("acknowledged", user=f"<@{r.by}>", time=words.time(r.at or step.now)) for r in requests)
    return slack.context("\n".join(dict.fromkeys(lines))) if requests else None


def attach(step: Step, letter: Letter) -> None:
    """Remember the message, so that it can be edited to show who pressed."""
    post = letter.parent if letter.placement is Placement.EDIT else letter.id
    for id_ in letter.acknowledgements if letter.destination.channel.can.buttons else ():
        if request := step.ledger.get(REQUESTS, id_):
            step.ledger.put(REQUESTS, id_, replace(request, posts={**request.posts, post: letter}))


def acknowledge(step: Step, ids: Sequence[str], member: str) -> None:
    pressed = [request for id_ in ids if (request := step.ledger.get(REQUESTS, id_))]
    posts: dict[str, Letter] = {}
    for id_ in dict.fromkeys([*ids, *step.ledger.keys(DEADLINES)]):
        request = step.ledger.get(REQUESTS, id_)
        # Someone is looking, so the rule's earlier messages need no press of their own.
        if request and not request.by and any(_covers(later, request) for later in pressed):
            step.ledger.put(REQUESTS, id_, replace(request, by=member, at=step.now))
            step.ledger.remove(DEADLINES, id_)
            posts |= request.posts
    for post, letter in posts.items():
        button = _button(step, letter.acknowledgements, letter.language)
        edit = replace(letter, id=uuid4().hex, purpose=Purpose.BOARD, created_at=step.now, news_at=None)
        step.letters.append(
            replace(edit, placement=Placement.EDIT, parent=post, button=button, reason=Reason.ACKNOWLEDGED)
        )


def _covers(later: Request, earlier: Request) -> bool:
    return (later.team, later.rule) == (earlier.team, earlier.rule) and earlier.asked_at <= later.asked_at


def escalate(step: Step) -> None:
    for id_, deadline in step.ledger.items(DEADLINES):
        if deadline <= step.now:
            step.ledger.remove(DEADLINES, id_)
            if request := step.ledger.get(REQUESTS, id_):
                for to in dict.fromkeys(target.destination for target in request.then):
                    send_escalation(step, id_, to)


def send_escalation(step: Step, id_: str, to: Destination) -> None:
    request = step.ledger.get(REQUESTS, id_)
    team = step.rulebook.teams.get(step.pipeline.audiences.ids.names.get(request.team, "")) if request else None
    if request is None or team is None:
        return
    asked = unpack_changes(request.changes)
    # If the rule has been renamed, those that now escalate to the same place stand for it.
    rules = [rule for rule in team.rules if rule.acknowledge and to in mentions_by_destination(rule.acknowledge.then)]
    changes, now = calm.retold(step, asked, calm.situation(step, team, to, rules, ending=True))
    moved_on = {(c.key, c.alert.kind) for c in now.watched} != {(c.key, c.alert.kind) for c in asked}
    notice = Notice(
        team,
        Purpose.ESCALATION,
        changes,
        tuple(rule.name for rule in rules) or (request.rule,),
        situation=now,
        lists=moved_on and bool(rules) and not all(c.event for c in asked) and not asked[0].source.drill,
        since=request.asked_at,
    )
    button = {"acknowledgements": (id_,)} | fields(step, team, to, (id_,))
    attach(step, step.send(notice, to, mentions=mentions_by_destination(request.then)[to], **button))
