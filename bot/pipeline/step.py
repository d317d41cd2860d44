"""A step is one move of the pipeline. It gathers all that must be committed together."""

from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Any
from uuid import uuid4

from bot.documents.problems import Problem
from bot.families import family_of
from bot.families.describing import describe_change
from bot.language import current, speaking
from bot.messages import slack
from bot.messages.rendering import Message, Renderer
from bot.model.changes import Change, ChangeType
from bot.model.charts import Chart
from bot.model.destinations import Channel, Destination, Target
from bot.model.letters import FOREMOST, Letter, Placement, Purpose
from bot.model.reports import Source
from bot.model.stages import ShownStage, StageMove
from bot.pipeline import owed
from bot.pipeline.audiences import Audience, Audiences
from bot.pipeline.knowledge import Knowledge
from bot.pipeline.ledger import Ledger, Owner, Shelf
from bot.pipeline.reasons import reason_for
from bot.pipeline.rounds import Round, Rounds
from bot.pipeline.stages.showing import Judgement, Showing, digest, in_place_of
from bot.pipeline.surroundings import Surroundings
from bot.rules.matching import Rulebook
from bot.rules.notices import Notice, Situation
from bot.rules.teams import Rule, Team
from bot.state.sheets import Edits, State

CHARTS: Shelf[Chart] = Shelf("charts", Chart, Owner.KEIHO)

# A step takes on no more audiences once it has done this much work, so that more urgent work can come between.
# The unit is the handling of one change for one audience. Counting work, and not time, keeps steps reproducible.
ROOM = 1500
_PER_RENDERING, _PER_LETTER = 20, 2


@dataclass
class Derived:
    """What the derived alerts were last worked out from."""

    rulebook: Rulebook | None = None
    state: State | None = None
    next_reading: datetime | None = None  # This is when time alone can next move a gauge.


@dataclass
class Tick:
    """What remains to be done of one tick. Nothing of it is stored, since the next tick would find it all again."""

    step: str
    audiences: Audiences
    jobs: deque[Callable[["Step"], None]]


@dataclass
class Pipeline:
    """What lasts from one step to the next."""

    rulebook: Rulebook
    renderer: Renderer
    state: State = field(default_factory=State)
    ledger: Ledger = field(default_factory=Ledger)
    operator: Team = field(default_factory=lambda: Team("operator", ()))
    operator_targets: Collection[Target] = ()
    live: bool = True  # This is False in a rehearsal, whose messages are never late.
    audiences: Audiences = field(default_factory=Audiences)
    derived: Derived = field(default_factory=Derived)
    tick: Tick | None = None  # A tick is kept here while it takes more than one step.
    recorded_rules: Rulebook | None = None  # The record knows what these watch.
    judgements: dict[str, Judgement] = field(default_factory=dict)  # The key is the name of a team with stages.

    @cached_property
    def rounds(self) -> Rounds:
        return Rounds(self.ledger)

    def chart(self, type_: str, area_code: str) -> Chart | None:
        return self.ledger.get(CHARTS, f"{type_} {area_code}")


@dataclass(frozen=True, slots=True)
class JournalEntry:
    """A telegram's entry in the journal, from which `keiho explain` answers."""

    source: Source
    offices: tuple[str, ...]
    changes: tuple[Change, ...]
    note: str = ""


@dataclass
class Step:
    pipeline: Pipeline
    now: datetime
    muted: Collection[str] = ()
    assess: Callable[[], Knowledge] = Knowledge
    id: str = field(default_factory=lambda: uuid4().hex)
    room: int = field(default_factory=lambda: ROOM)

    edits: Edits = field(default_factory=dict)
    journal: list[JournalEntry] = field(default_factory=list)
    letters: list[Letter] = field(default_factory=list)
    # These are by the id of each letter that a backlog can take in.
    notices: dict[str, Notice] = field(default_factory=dict)
    held: list[tuple[Letter, str]] = field(default_factory=list)  # Each comes with the reason for its hold.
    released: list[str] = field(default_factory=list)  # A summary has replaced these held letters.
    folded: list[str] = field(default_factory=list)  # Another letter has replaced these undelivered ones.
    # A letter with the same id has replaced each of these undelivered ones.
    reworded: set[str] = field(default_factory=set)
    # The waiting letters and the mutes of these teams follow them.
    renamed: dict[str, str] = field(default_factory=dict)
    # The record is written from the next three. The first has each edit, with the state that it was made in.
    edited: list[tuple[State, Edits]] = field(default_factory=list)
    # This has what each letter says, with the rules whose sites it names.
    written: dict[str, tuple[Notice, tuple[Rule, ...]]] = field(default_factory=dict)
    answered: dict[str, str] = field(default_factory=dict)  # This has who acknowledged each request.
    stage_moves: list[StageMove] = field(default_factory=list)
    template_failures: list[Problem] = field(default_factory=list)
    situations: dict[object, Situation] = field(default_factory=dict)  # This cache is emptied whenever the state moves.
    _work: int = 0
    _round: Round | None = None  # This is the round that the step is telling.
    _surroundings: Surroundings | None = None
    _by_notice: dict[object, list[Letter]] = field(default_factory=dict)
    _quoting: dict[tuple[Notice, str], Notice] = field(default_factory=dict)
    _by_content: dict[object, Message] = field(default_factory=dict)

    @cached_property
    def assessed(self) -> Knowledge:
        """This is first asked for once the step's own telegrams are marked as read."""
        return self.assess()

    @property
    def knowledge(self) -> Knowledge:
        """News that has been read and is not yet told keeps calm unproven, just as unread news does."""
        known = self.assessed
        untold = self.untold_rounds
        if not untold:
            return known
        unread = known.unread.union(*(round_.watches for round_ in untold))
        unread_events = known.unread_events.union(*(round_.event_watches for round_ in untold))
        return replace(known, unread=unread, unread_events=unread_events)

    @property
    def untold_rounds(self) -> list[Round]:
        return [round_ for round_ in self.pipeline.rounds if round_ is not self._round]

    @cached_property
    def stages(self) -> Showing:
        return Showing(self)

    @property
    def is_full(self) -> bool:
        """A rehearsal has nothing to make way for, so its steps are never full."""
        return self.pipeline.live and self._work >= self.room

    def spend(self, work: int) -> None:
        self._work += work

    @contextmanager
    def telling(self, round_: Round) -> Iterator[None]:
        self.id, self._round = round_.step, round_
        own_renderings, self._by_content = self._by_content, round_.rendered
        try:
            yield
        finally:
            self._round, self._by_content = None, own_renderings

    @property
    def ledger(self) -> Ledger:
        return self.pipeline.ledger

    @property
    def state(self) -> State:
        return self.pipeline.state

    @property
    def rulebook(self) -> Rulebook:
        return self.pipeline.rulebook

    @property
    def surroundings(self) -> Surroundings:
        known = self._surroundings
        if known is None or known.state is not self.state or known.rulebook is not self.rulebook:
            known = Surroundings(self.state, self.rulebook, self.pipeline.live, lambda: self.assessed.freshness)
        self._surroundings = known
        return known

    def edit(self, edits: Edits) -> None:
        self.edits |= edits
        self.edited.append((self.state, edits))
        self.pipeline.state = self.state.with_edits(edits)
        self.situations.clear()

    def quoting(self, board: Notice, first_subject: str) -> Notice:
        """Return the board with the subject that it replaces. Threads that began alike share one, and one rendering."""
        return self._quoting.setdefault((board, first_subject), replace(board, detail=first_subject))

    def write(self, notice: Notice, to: Destination, **fields: Any) -> list[Letter]:
        """Return the notice as one letter, or in Slack as one for each page. Nothing is sent."""
        return self._write(notice, to, self.stages.of(notice, to, telling=False), fields)

    def _write(
        self, notice: Notice, to: Destination, stages: tuple[ShownStage, ...], fields: dict[str, Any]
    ) -> list[Letter]:
        speakers, site_rules = notice.speakers_at(to, self.now), notice.site_rules_at(to)
        key = notice, to.channel, speakers, site_rules, stages
        if key not in self._by_notice:
            for_reader = replace(notice, speakers=speakers, site_rules=site_rules, stages=stages)
            self._by_notice[key] = self._draft(self.surroundings.complete(for_reader), to)
            self.spend(_PER_RENDERING + len(notice.shown))
        self.spend(_PER_LETTER)
        first, *later = self._by_notice[key]
        if self.pipeline.renderer.mark == "demo":
            fields.pop("mentions", None)
        first = replace(first, id=fields.pop("id", uuid4().hex), destination=to, **fields)
        self.written[first.id] = notice, site_rules
        bare = replace(first, mentions=(), changes=[], stages=[], first_page=first.id, acknowledgements=(), button=None)
        return [first, *(replace(bare, id=uuid4().hex, blocks=page.blocks, text=page.text) for page in later)]

    def _draft(self, notice: Notice, to: Destination) -> list[Letter]:
        # A template's failure is told to the operator.
        with speaking(self.pipeline.operator.language if self.pipeline.operator_targets else current()):
            message = self._render(notice, to.channel)
        if message.failure:
            self.template_failures.append(message.failure)
        wants_data = to.channel.can.data or not self.pipeline.live
        passed = notice.retrospect.passed if notice.retrospect else ()
        first = Letter(
            id="",
            team=notice.team.name,
            destination=to,
            purpose=notice.purpose,
            created_at=self.now,
            subject=message.subject,
            text=message.text,
            language=notice.team.language,
            rules=notice.rules,
            priority=_priority(notice),
            html=message.html,
            blocks=message.pages[0] if message.pages else [],
            news_at=_news_at(notice, self.now) if self.pipeline.live else None,
            changes=[describe_change(change) for change in notice.changes] if wants_data else [],
            reassures=notice.situation.digest if notice.situation and notice.reassures else "",
            messages=notice.messages,
            came_and_went=[describe_change(change) for change in passed] if wants_data else [],
            span=notice.retrospect.span if notice.retrospect else None,
            corrects=notice.corrects,
            reason=reason_for(notice),
            from_drill_telegram=any(change.source.drill for change in notice.changes),
            stages=[shown.as_json() for shown in notice.stages],
            stage_digest=digest(notice.stages),
        )
        later = (replace(first, blocks=page, text=slack.unescape(slack.text_of(page))) for page in message.pages[1:])
        return [first, *later]

    def _render(self, notice: Notice, channel: Channel) -> Message:
        """Teams in one town are told the same, so a built-in template is rendered once for them all."""
        renderer, team, situation = self.pipeline.renderer, notice.team, notice.situation
        names_the_team = bool(notice.messages or notice.stages) or (situation is not None and situation.shared)
        if notice.purpose is not Purpose.NEWS or renderer.templates.own or names_the_team:
            return renderer.render(notice, channel, self.now, self.pipeline.chart)
        content: tuple[object, ...] = (
            team.language,
            notice.site_rules,
            channel,
            notice.template,
            notice.changes,
            situation,
            frozenset(own for rule in team.rules if rule.name in notice.rules for own in rule.selection.filters),
            notice.ends,
        )
        content += notice.graver, notice.as_of
        if content not in self._by_content:
            self._by_content[content] = renderer.render(notice, channel, self.now, self.pipeline.chart)
        return self._by_content[content]

    def send(self, notice: Notice, to: Destination, *, replacing: Sequence[Letter] = (), **fields: Any) -> Letter:
        """`replacing` are the undelivered letters that this one stands for."""
        audience, reworded = self.pipeline.audiences.at(notice.team.name, to), "id" in fields
        # These go to one destination apart from its audience, so a new stage is left to a message for them all.
        is_apart = bool(replacing) or notice.purpose is Purpose.ESCALATION
        stages = self.stages.of(notice, to, telling=not is_apart)
        if audience and any(shown.changed for shown in stages):
            fields = _as_loud_as_a_new_stage(fields, stages, audience, to)
            self.stages.note_told(audience, to)
        if audience and any(not (one.standing.known or one.changed or one.in_passing) for one in stages):
            self.stages.note_doubt(audience)
        letters = self._write(notice, to, in_place_of(stages, replacing) if replacing else stages, fields)
        self.letters += letters
        if audience:
            owed.follow(self.ledger, audience, to, notice, reworded=reworded)
        tells_weather = notice.changes and not notice.changes[0].source.drill
        can_be_folded = notice.reassures or notice.purpose is Purpose.STAGE
        if can_be_folded or (tells_weather and notice.purpose not in (Purpose.ESCALATION, Purpose.REPORT)):
            self.notices[letters[0].id] = notice
        return letters[0]


def _as_loud_as_a_new_stage(
    fields: dict[str, Any], stages: tuple[ShownStage, ...], audience: Audience, to: Destination
) -> dict[str, Any]:
    """A change of stage is never left in a thread, and a graver stage rings."""
    risen_to = {shown.standing.name for shown in stages if shown.rises}
    if risen_to:
        own = (mention for rule in audience.rules if rule.stage for mention in rule.mentions[to])
        mentions = tuple(dict.fromkeys((*fields.get("mentions", ()), *own)))
        return fields | {"placement": Placement.TOP, "mentions": mentions}
    return fields | {"placement": Placement.BROADCAST} if fields.get("placement") is Placement.THREAD else fields


def _priority(notice: Notice) -> int:
    """Rank worse news first. At equal severity, a beginning ranks before an end."""
    if notice.purpose is Purpose.BOARD:
        return 0
    usual = max((2 * change.urgency - (0 if change.arrival else 3) for change in notice.changes), default=5)
    usual = max([usual, *(2 * shown.standing.urgency for shown in notice.stages if shown.rises)])
    # All that speaks of a foremost hazard is foremost, so that it stays in order.
    listed = notice.situation.watched if notice.situation and notice.lists else ()
    real = (change for change in (*notice.changes, *listed) if not change.source.drill)
    return usual + FOREMOST if any(family_of(change.alert.kind).foremost for change in real) else usual


def _news_at(notice: Notice, now: datetime) -> datetime | None:
    if notice.purpose is Purpose.BOARD:
        return None
    if notice.purpose is not Purpose.NEWS:
        return now
    told = [change for change in notice.changes if change.type is not ChangeType.EXPIRED]
    return max(map(_known_at, told), default=now)


def _known_at(change: Change) -> datetime:
    return change.issued_at if change.source.snapshot else change.source.sent_at
