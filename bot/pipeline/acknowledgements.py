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
    team: str  # This is the team's id.
    rule: str  # This is the rule's id.
    asked_at: datetime
    then: tuple[Target, ...]
    changes: bytes
    posts: dict[str, Letter] = field(default_factory=dict)  # These are the messages with the button, as they stand.
    by: str = ""  # This is the Slack member ID of whoever pressed.
    at: datetime | None = None
    shares: frozenset[str] = frozenset()  # These are the keys of the rule's shares that were told.
    # These were told to further audiences. They are kept apart, so that adding one does not repack all the others.
    further: tuple[bytes, ...] = ()

    @property
    def asked(self) -> list[Change]:
        every = (change for packed in (self.changes, *self.further) for change in unpack_changes(packed))
        return list({change.key: change for change in every}.values())


REQUESTS: Shelf[Request] = Shelf(
    "acknowledgements", Request, Owner.KEIHO, expires=lambda one: one.asked_at + BUTTON_LIFE
)
DEADLINES: Shelf[datetime] = Shelf("deadlines", datetime, Owner.KEIHO)  # Only an open request has one.


def ask(step: Step, hits: Mapping[Rule, Sequence[Change]]) -> tuple[str, ...]:
    """Start the clock for each rule that wants bad news acknowledged. The clock runs even if Slack is down."""
    ids = []
    for rule, changes in hits.items():
        whole = rule.whole or rule
        arrivals = [change for change in {change.key: change for change in changes}.values() if change.arrival]
        if whole.acknowledge is None or not arrivals:
            continue
        # The id is the same for each of the rule's audiences and shares, so that one press answers them all.
        id_ = uuid5(UUID(step.id), whole.key).hex
        ids.append(id_)
        shares = frozenset({rule.key} if rule.whole else ())
        begun = step.ledger.get(REQUESTS, id_)
        if begun:
            further = tuple(dict.fromkeys((*begun.further, pack_changes(arrivals))))
            step.ledger.put(REQUESTS, id_, replace(begun, further=further, shares=begun.shares | shares))
            continue
        known = step.pipeline.audiences.ids
        request = Request(
            known.team(rule.team), known.rules[rule], step.now, whole.acknowledge.then, pack_changes(arrivals)
        )
        step.ledger.put(REQUESTS, id_, replace(request, shares=shares))
        step.ledger.put(DEADLINES, id_, step.now + whole.acknowledge.within)
    return tuple(ids)


def fields(step: Step, team: Team, to: Destination, ids: tuple[str, ...]) -> dict[str, Any]:
    """Return the fields that a letter needs in order to carry the button for these requests."""
    if not (ids and to.channel.can.buttons):
        return {}
    return {"acknowledgements": ids, "button": _button(step, ids, team.language)}


def _requests(step: Step, ids: Sequence[str]) -> list[Request]:
    stored = (step.ledger.get(REQUESTS, id_) for id_ in ids)
    return [request for request in stored if request]


def _button(step: Step, ids: tuple[str, ...], language: str) -> Block | None:
    words = WORDS[language]
    requests = _requests(step, ids)
    if any(not request.by for request in requests):
        label = {"type": "plain_text", "text": words["acknowledge"]}
        value = " ".join(ids[-50:])  # Slack allows 2,000 characters.
        return {
            "type": "actions",
            "elements": [{"type": "button", "style": "primary", "action_id": ACTION, "text": label, "value": value}],
        }
    lines = (words.say("acknowledged", user=f"<@{r.by}>", time=words.time(r.at or step.now)) for r in requests)
    return slack.context("\n".join(dict.fromkeys(lines))) if requests else None


def attach(step: Step, letter: Letter) -> None:
    """Remember the message, so that it can be edited to show who pressed."""
    if not letter.destination.channel.can.buttons:
        return
    post = letter.parent if letter.placement is Placement.EDIT else letter.id
    for id_ in letter.acknowledgements:
        request = step.ledger.get(REQUESTS, id_)
        if request:
            step.ledger.put(REQUESTS, id_, replace(request, posts={**request.posts, post: letter}))


def acknowledge(step: Step, ids: Sequence[str], member: str) -> None:
    pressed = _requests(step, ids)
    posts: dict[str, Letter] = {}
    for id_ in dict.fromkeys([*ids, *step.ledger.keys(DEADLINES)]):
        request = step.ledger.get(REQUESTS, id_)
        # Someone is looking, so the rule's earlier messages need no press of their own.
        if request and not request.by and any(_covers(later, request) for later in pressed):
            step.ledger.put(REQUESTS, id_, replace(request, by=member, at=step.now))
            step.ledger.remove(DEADLINES, id_)
            step.answered[id_] = member
            posts |= request.posts
    for post, letter in posts.items():
        button = _button(step, letter.acknowledgements, letter.language)
        edit = replace(letter, id=uuid4().hex, purpose=Purpose.BOARD, created_at=step.now, news_at=None)
        step.letters.append(
            replace(edit, placement=Placement.EDIT, parent=post, button=button, reason=Reason.ACKNOWLEDGED)
        )


def _covers(later: Request, earlier: Request) -> bool:
    """A press for one site's news says nothing of earlier news that went to another site."""
    same_rule = (later.team, later.rule) == (earlier.team, earlier.rule)
    return same_rule and earlier.asked_at <= later.asked_at and earlier.shares <= later.shares


def escalate(step: Step) -> None:
    for id_, deadline in step.ledger.items(DEADLINES):
        if deadline <= step.now:
            step.ledger.remove(DEADLINES, id_)
            request = step.ledger.get(REQUESTS, id_)
            if request:
                _escalate(step, id_, request, None)


def send_escalation(step: Step, id_: str, to: Destination) -> None:
    request = step.ledger.get(REQUESTS, id_)
    if request:
        _escalate(step, id_, request, to)


def _escalate(step: Step, id_: str, request: Request, only_to: Destination | None) -> None:
    """Those whom cells name are told as the list now stands, and each only of what concerns its own rows."""
    ids = step.pipeline.audiences.ids
    team = step.rulebook.teams.get(ids.names.get(request.team, ""))
    if team is None:
        return
    asked = request.asked
    for to, mentions in mentions_by_destination(request.then).items():
        if only_to in (None, to):
            _send(step, team, id_, request, asked, to, mentions)
    for share in team.shares:
        if not share.escalations or ids.rules[share] != request.rule:
            continue
        own = [change for change in asked if share.selection.sees(change.alert)]
        for to, mentions in share.escalations.items():
            if own and only_to in (None, to):
                _send(step, team, id_, request, own, to, mentions)


def _send(
    step: Step,
    team: Team,
    id_: str,
    request: Request,
    asked: Sequence[Change],
    to: Destination,
    mentions: tuple[str, ...],
) -> None:
    # If the rule has been renamed, those that now escalate to the same place stand for it.
    rules = team.escalating_to(to)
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
    attach(step, step.send(notice, to, mentions=mentions, **button))
