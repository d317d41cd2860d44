"""One move of the pipeline, and all that comes of it."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any
from uuid import uuid4

from bot.documents.problems import Problem
from bot.jma.charts import Chart, ChartType
from bot.jma.report import Source
from bot.messages import slack
from bot.messages.rendering import Message, Renderer
from bot.messages.variables import describe
from bot.model.destinations import Target
from bot.model.letters import Letter, Purpose
from bot.pipeline.ledger import Ledger, Shelf
from bot.rules.matching import Rulebook
from bot.rules.notices import Notice
from bot.rules.teams import Team, unwatched_warning_remains
from bot.state.changes import Change, ChangeType
from bot.state.sheets import Edits, State

CHARTS: Shelf[Chart] = Shelf("charts", Chart)


@dataclass
class Pipeline:
    rulebook: Rulebook
    renderer: Renderer
    state: State = field(default_factory=State)
    ledger: Ledger = field(default_factory=Ledger)
    operator: Team = field(default_factory=lambda: Team("operator", ()))
    operator_targets: Collection[Target] = ()
    live: bool = True  # False in a rehearsal, whose messages are never late
    # The issuing areas that have changed since the threads were last brought up to date; None for all.
    unsettled: set[str] | None = None
    # New rules are greeted only once the state is current. Until then: what they have been told as news meanwhile,
    # and the earlier versions of their teams.
    told_before_greeting: set[str] | None = None
    superseded: dict[str, Team] = field(default_factory=dict)

    def chart(self, type_: ChartType, area_code: str) -> Chart | None:
        return self.ledger.get(CHARTS, f"{type_} {area_code}")


@dataclass(frozen=True, slots=True)
class Reading:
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
    id: str = field(default_factory=lambda: uuid4().hex)

    edits: Edits = field(default_factory=dict)
    readings: list[Reading] = field(default_factory=list)
    letters: list[Letter] = field(default_factory=list)
    news: dict[str, tuple[Change, ...]] = field(default_factory=dict)  # by letter, for folding a backlog
    held: list[tuple[Letter, str]] = field(default_factory=list)  # each with the reason
    released: list[str] = field(default_factory=list)  # held letters that a summary has replaced
    folded: list[str] = field(default_factory=list)  # waiting letters that one has replaced
    template_failures: list[Problem] = field(default_factory=list)
    _rendered: dict[object, tuple[Message, Notice]] = field(default_factory=dict)

    @property
    def ledger(self) -> Ledger:
        return self.pipeline.ledger

    @property
    def state(self) -> State:
        return self.pipeline.state

    @property
    def rulebook(self) -> Rulebook:
        return self.pipeline.rulebook

    def edit(self, edits: Edits) -> None:
        self.edits |= edits
        self.pipeline.state = self.state.with_edits(edits)

    def write(self, notice: Notice, **fields: Any) -> list[Letter]:
        """The notice as one letter, or in Slack as one for each page."""
        if notice.all_clear or notice.in_force == ():
            rules = notice.team.rules_for(notice.destination) or notice.team.rules
            notice = replace(notice, warning_remains=unwatched_warning_remains(rules, self.state))
        message = self._render(notice)
        self.template_failures += [message.failure] if message.failure else []
        first = Letter(
            id=uuid4().hex,
            team=notice.team.name,
            destination=notice.destination,
            purpose=notice.purpose,
            created_at=self.now,
            subject=message.subject,
            text=message.text,
            language=notice.team.language,
            rules=notice.rules,
            priority=_priority(notice),
            html=message.html,
            blocks=message.pages[0] if message.pages else [],
            mentions=notice.mentions if self.pipeline.renderer.mark != "demo" else (),
            news_at=_news_at(notice, self.now) if self.pipeline.live else None,
            changes=[describe(change) for change in notice.changes] if self._wants_json(notice) else [],
        )
        first = replace(first, **fields) if fields else first
        if len(message.pages) <= 1:
            return [first]
        later = replace(first, mentions=(), changes=[], first_page=first.id, acknowledgements=(), button=None)
        return [
            first,
            *(
                replace(later, id=uuid4().hex, blocks=page, text=slack.unescape(slack.text_of(page)))
                for page in message.pages[1:]
            ),
        ]

    def _render(self, notice: Notice) -> Message:
        """Teams in one town are told the same, so a built-in template is rendered once for them all."""
        renderer, team = self.pipeline.renderer, notice.team
        if notice.purpose is not Purpose.NEWS or renderer.templates.own:
            return renderer.render(notice, self.now, self.pipeline.chart)
        same = team.language, team.sites, notice.destination.channel, notice.template, notice.all_clear
        key = (*same, notice.warning_remains, *map(id, notice.changes))
        if key not in self._rendered:  # The notice is kept too, so that its changes keep their ids.
            self._rendered[key] = renderer.render(notice, self.now, self.pipeline.chart), notice
        return self._rendered[key][0]

    def send(self, notice: Notice, **fields: Any) -> Letter:
        letters = self.write(notice, **fields)
        self.letters += letters
        if notice.changes and not notice.changes[0].source.drill and notice.purpose is not Purpose.ESCALATION:
            self.news[letters[0].id] = notice.changes
        return letters[0]

    def _wants_json(self, notice: Notice) -> bool:
        return not self.pipeline.live or notice.destination.channel.can.data


def _priority(notice: Notice) -> int:
    """Worse news first, and of equal severity, its beginning before its end."""
    weights = (2 * change.urgency - (0 if change.arrival else 3) for change in notice.changes)
    return max(weights, default=0 if notice.purpose is Purpose.BOARD else 5)


def _news_at(notice: Notice, now: datetime) -> datetime | None:
    if notice.purpose is Purpose.BOARD:
        return None
    told = [c.source for c in notice.changes if notice.purpose is Purpose.NEWS and c.type is not ChangeType.EXPIRED]
    return max((source.issued_at if source.snapshot else source.sent_at for source in told), default=now)
