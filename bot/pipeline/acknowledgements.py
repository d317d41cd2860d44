"""The 確認しました button, and what a press of it answers.

Each piece of a rule's news makes one request. Those whom a column names get a part of it, which has only their rows,
so that a manager's press answers for no other store.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from hashlib import sha256
from typing import Any
from uuid import UUID, uuid4, uuid5

from bot.messages import slack
from bot.messages.words import WORDS
from bot.model.changes import Change
from bot.model.destinations import Destination, Target
from bot.model.letters import Block, Letter, Placement, Purpose, Reason
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.step import Step
from bot.rules.teams import Rule, Team
from bot.state.codec import pack_changes, unpack_changes

ACTION = "keiho_acknowledge"
BUTTON_LIFE = timedelta(days=7)
_NO_CHANGES = pack_changes(())
_IDS_IN_A_BUTTON = 40  # Slack allows 2,000 characters.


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
    rows: frozenset[str] = frozenset()  # A part has the identities of its rows. A whole request has none.
    # These were told to further audiences. They are kept apart, so that adding one does not repack all the others.
    further: tuple[bytes, ...] = ()

    @property
    def asked(self) -> list[Change]:
        every = (change for packed in (self.changes, *self.further) for change in unpack_changes(packed))
        return list({change.key: change for change in every}.values())

    def narrow(self, rule: Rule) -> Rule:
        """Return the rule with only the sites that this request speaks for."""
        if not (self.rows and rule.site_list):
            return rule
        own = tuple(entry for entry in rule.site_list.entries if entry.identity in self.rows)
        return replace(rule, site_list=replace(rule.site_list, entries=own))


REQUESTS: Shelf[Request] = Shelf(
    "acknowledgements", Request, Owner.KEIHO, expires=lambda one: one.asked_at + BUTTON_LIFE
)
DEADLINES: Shelf[datetime] = Shelf("deadlines", datetime, Owner.KEIHO)  # One that has yet to escalate has one.


def ask(step: Step, hits: Mapping[Rule, Sequence[Change]]) -> tuple[str, ...]:
    """Start the clock for each rule that wants bad news acknowledged. The clock runs even if Slack is down."""
    ids = []
    for rule, changes in hits.items():
        whole = rule.whole or rule
        arrivals = [change for change in {change.key: change for change in changes}.values() if change.arrival]
        if whole.acknowledge is None or not arrivals:
            continue
        # The ids are the same for each of the rule's audiences, so that one press answers them all.
        id_, known = uuid5(UUID(step.id), whole.key).hex, step.pipeline.audiences.ids
        empty = Request(known.team(rule.team), known.rules[rule], step.now, whole.acknowledge.then, _NO_CHANGES)
        if not step.ledger.has(REQUESTS, id_):
            step.ledger.put(REQUESTS, id_, empty)
            step.ledger.put(DEADLINES, id_, step.now + whole.acknowledge.within)
        if rule.whole:
            id_, empty = part_id(id_, rule.key), replace(empty, then=(), rows=rows_of(rule))
        _add_news(step, id_, step.ledger.get(REQUESTS, id_) or empty, pack_changes(arrivals))
        ids.append(id_)
    return tuple(ids)


def _add_news(step: Step, id_: str, request: Request, packed: bytes) -> None:
    every = (one for one in (request.changes, *request.further, packed) if one != _NO_CHANGES)
    first, *further = dict.fromkeys(every)
    step.ledger.put(REQUESTS, id_, replace(request, changes=first, further=tuple(further)))


def rows_of(rule: Rule) -> frozenset[str]:
    return frozenset(entry.identity for entry in rule.site_list.entries) if rule.site_list else frozenset()


def part_id(whole_id: str, name: str) -> str:
    return f"{whole_id}.{sha256(name.encode()).hexdigest()[:12]}"


def parts_of(step: Step, whole_id: str) -> dict[str, Request]:
    return _requests(step, [id_ for id_ in step.ledger.keys(REQUESTS) if id_.startswith(f"{whole_id}.")])


def fields(step: Step, team: Team, to: Destination, ids: tuple[str, ...]) -> dict[str, Any]:
    """Return the fields that a letter needs in order to carry the button for these requests."""
    if not (ids and to.channel.can.buttons):
        return {}
    return {"acknowledgements": ids, "button": _button(step, ids, team.language)}


def _requests(step: Step, ids: Sequence[str]) -> dict[str, Request]:
    stored = {id_: step.ledger.get(REQUESTS, id_) for id_ in ids}
    return {id_: request for id_, request in stored.items() if request}


def _button(step: Step, ids: tuple[str, ...], language: str) -> Block | None:
    words = WORDS[language]
    requests = _requests(step, ids).values()
    if any(not request.by for request in requests):
        label = {"type": "plain_text", "text": words["acknowledge"]}
        value = " ".join(ids[-_IDS_IN_A_BUTTON:])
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
    """`member` is a Slack member ID. For the record's sake, a space and the user's name may follow it."""
    pressed = _requests(step, ids)
    rules = {(request.team, request.rule) for request in pressed.values()}
    # Someone is looking, so the rule's earlier messages need no press of their own.
    in_question = pressed | _requests(step, step.ledger.keys(DEADLINES))
    for id_, request in list(in_question.items()):
        if (request.team, request.rule) in rules:
            in_question |= parts_of(step, id_)
    posts: dict[str, Letter] = {}
    for id_, request in in_question.items():
        if not request.by and any(_covers(later, request) for later in pressed.values()):
            step.ledger.put(REQUESTS, id_, replace(request, by=member.partition(" ")[0], at=step.now))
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
    """A press in a part answers only for its own rows."""
    same_rule = (later.team, later.rule) == (earlier.team, earlier.rule)
    speaks_for_it = not later.rows or (bool(earlier.rows) and earlier.rows <= later.rows)
    return same_rule and earlier.asked_at <= later.asked_at and speaks_for_it
