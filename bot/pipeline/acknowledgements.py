"""The 確認しました button, and who is told when nobody presses it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any
from uuid import uuid4

from bot.messages import slack
from bot.messages.words import WORDS
from bot.model.destinations import Destination, Target
from bot.model.letters import Block, Letter, Placement, Purpose
from bot.pipeline.ledger import Shelf
from bot.pipeline.step import Step
from bot.rules.notices import Notice
from bot.rules.teams import Rule, in_force
from bot.state.changes import Change
from bot.state.codec import pack_changes, unpack_changes

ACTION = "keiho_acknowledge"
BUTTON_LIFE = timedelta(days=7)


@dataclass(frozen=True)
class Request:
    team: str
    rule: str
    asked_at: datetime
    then: tuple[Target, ...]
    changes: bytes
    posts: dict[str, Letter] = field(default_factory=dict)  # each message with the button, as it now stands
    by: str = ""  # a Slack member ID
    at: datetime | None = None


REQUESTS: Shelf[Request] = Shelf("acknowledgements", Request)
DEADLINES: Shelf[datetime] = Shelf("deadlines", datetime)  # of the requests that are still open


def ask(step: Step, hits: Mapping[Rule, Sequence[Change]]) -> dict[Rule, str]:
    """Start the clock for each rule that wants bad news acknowledged. It runs even if Slack is down."""
    asked = {}
    for rule, changes in hits.items():
        if rule.acknowledge and (arrivals := [change for change in changes if change.arrival]):
            asked[rule] = id_ = uuid4().hex
            request = Request(rule.team, rule.name, step.now, rule.acknowledge.then, pack_changes(arrivals))
            step.ledger.put(REQUESTS, id_, request)
            step.ledger.put(DEADLINES, id_, step.now + rule.acknowledge.within)
    return asked


def fields(step: Step, notice: Notice, ids: tuple[str, ...]) -> dict[str, Any]:
    """What a letter needs to carry the button for these requests."""
    if not ids or not notice.destination.channel.can.buttons:
        return {}
    return {"acknowledgements": ids, "button": _button(step, ids, notice.team.language)}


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
    for id_ in letter.acknowledgements:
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
        step.letters.append(replace(edit, placement=Placement.EDIT, parent=post, button=button))


def _covers(later: Request, earlier: Request) -> bool:
    return (later.team, later.rule) == (earlier.team, earlier.rule) and earlier.asked_at <= later.asked_at


def escalate(step: Step) -> None:
    for id_, deadline in step.ledger.items(DEADLINES):
        if deadline <= step.now:
            step.ledger.remove(DEADLINES, id_)
            if request := step.ledger.get(REQUESTS, id_):
                _escalate_one(step, id_, request)


def _escalate_one(step: Step, id_: str, request: Request) -> None:
    if not (team := step.rulebook.teams.get(request.team)):
        return
    changes = tuple(unpack_changes(request.changes))
    present = tuple(in_force((rule for rule in team.rules if rule.name == request.rule), step.state))
    moved_on = {(c.key, c.alert.kind) for c in present} != {(c.key, c.alert.kind) for c in changes}
    mentions: dict[Destination, tuple[str, ...]] = {}
    for target in request.then:
        mentions[target.destination] = mentions.get(target.destination, ()) + target.mentions
    for destination, own in mentions.items():
        shown = present if moved_on and not changes[0].source.drill else None
        notice = Notice(
            team, destination, Purpose.ESCALATION, changes, shown, (request.rule,), own, since=request.asked_at
        )
        attach(step, step.send(notice, **fields(step, notice, (id_,))))


def forget_old(step: Step) -> None:
    for id_, request in step.ledger.items(REQUESTS):
        if step.now - request.asked_at > BUTTON_LIFE and not step.ledger.get(DEADLINES, id_):
            step.ledger.remove(REQUESTS, id_)
