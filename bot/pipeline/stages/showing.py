"""Every message shows the present stage, and the first that reaches a whole audience tells it of a change."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from hashlib import sha256
from typing import TYPE_CHECKING

from bot.messages.stages import OVERVIEWS
from bot.messages.words import WORDS
from bot.model import watches
from bot.model.destinations import Destination
from bot.model.letters import Letter, Purpose
from bot.model.stages import ShownStage
from bot.pipeline.audiences import Audience
from bot.pipeline.stages import settling, told
from bot.pipeline.stages.judging import Judge, TeamStages
from bot.pipeline.stages.told import Difference
from bot.rules.notices import Notice
from bot.rules.teams import Rule, Team

if TYPE_CHECKING:
    from bot.pipeline.step import Step

_WITHOUT_A_STAGE = (Purpose.UNREAD_SITES, Purpose.TROUBLE, Purpose.RECOVERY, Purpose.TEST)
_FOR_ANY_READER = (Purpose.REPORT, Purpose.STATUS, Purpose.ESCALATION)


@dataclass
class Judgement:
    """A team's stages. It is kept from step to step until something that it rests on changes, and is never stored."""

    stages: TeamStages
    grounds: tuple[object, ...]
    made_at: datetime
    up_to_date: set[Audience] = field(default_factory=set)  # These audiences are owed nothing.


class Showing:
    """The stages as one step sees them."""

    def __init__(self, step: "Step") -> None:
        self._step = step
        self._differences: dict[object, tuple[Judgement, Difference]] = {}
        # Some destinations of each of these audiences have been told of a change, and the others have not.
        self.partly_told: dict[Audience, set[Destination]] = defaultdict(set)

    def judgement(self, team: Team) -> Judgement | None:
        """Return the team's stages as they are now, and note in the step how they have moved."""
        step, table = self._step, team.stages
        if table is None:
            return None
        grounds = table, step.state, step.assessed
        known = step.pipeline.judgements.get(team.name)
        if known and known.grounds == grounds and known.made_at <= step.now < known.stages.next_change:
            return known
        team_id = step.pipeline.audiences.ids.team(team.name)
        judge = Judge(table, team.language, step.state, step.ledger, step.assessed, step.now)
        stages = settling.judged(judge, step.ledger, team_id)
        step.spend(1 + len(stages.sites) // 10)
        settling.keep_doubts(step.ledger, team_id, stages.doubts)
        step.stage_moves += settling.settle(step.ledger, team, team_id, stages.sites, step.now)
        made = step.pipeline.judgements[team.name] = Judgement(stages, grounds, step.now)
        if known and known.grounds[0] is table and known.stages.sites == stages.sites:
            made.up_to_date = known.up_to_date
        return made

    def difference(self, audience: Audience) -> Difference | None:
        """Return None if no stage is the audience's own, or if none can be told to it just now."""
        if not any(rule.stage for rule in audience.rules):
            return None
        found = self._difference(audience.team, audience.rules, audience)
        # The state is ahead of the news, and a step down must not head an older message about the warning itself.
        return None if found and found.eases and self._has_news_to_come(audience) else found

    def _has_news_to_come(self, audience: Audience) -> bool:
        interest = frozenset().union(*(rule.interest for rule in audience.rules if rule.stage))
        return any(watches.common(round_.watches, interest) for round_ in self._step.untold_rounds)

    def _difference(self, team: Team, rules: tuple[Rule, ...], audience: Audience | None) -> Difference | None:
        judgement, step = self.judgement(team), self._step
        if judgement is None or team.stages is None:
            return None
        key = audience or (team, rules)
        if key not in self._differences or self._differences[key][0] is not judgement:
            sites = {site: judgement.stages.sites[site] for site in team.stages.sites_of(rules)}
            beliefs = told.beliefs_of(step.ledger, audience.id) if audience else None
            step.spend(len(sites) // 10)
            unknown = WORDS[team.language]["stage_unknown"]
            hears_of_all = any(rule.stage and rule.tells_news for rule in rules)
            only = None if hears_of_all else frozenset(rule.stage for rule in rules if rule.stage)
            self._differences[key] = (
                judgement,
                Difference(team.stages, sites, beliefs, unknown, step.now, only),
            )
        return self._differences[key][1]

    def of(self, notice: Notice, to: Destination, *, telling: bool) -> tuple[ShownStage, ...]:
        """Return what the notice shows to this reader. Unless it is `telling`, it shows no stage as a change."""
        team = notice.team
        if team.stages is None or notice.purpose in _WITHOUT_A_STAGE:
            return ()
        if any(change.source.drill for change in notice.changes):
            return ()  # A real stage under 訓練 would be taken for a part of the drill.
        audience = self._step.pipeline.audiences.at(team.name, to)
        if audience is None and notice.purpose not in _FOR_ANY_READER:
            return ()
        if audience and any(rule.stage for rule in audience.rules):
            found = self.difference(audience)
            if found and (not telling or to in self.partly_told.get(audience, ())):
                found = self._difference(team, audience.rules, None)
        else:
            found = self._difference(team, notice.site_rules_at(to), None)
        if found is None:
            return ()
        stages = found.shown
        if notice.purpose is Purpose.WELCOME:  # There is no earlier word to correct.
            stages = tuple(replace(shown, corrects=None) for shown in stages)
        if notice.purpose in OVERVIEWS:  # Silence about a site would say that all is well there.
            stages = tuple(replace(shown, standing=replace(shown.standing, in_passing=False)) for shown in stages)
        return stages

    def note_doubt(self, audience: Audience) -> None:
        """Note that a message has called a stage unknown without telling of a change, so that the answer follows."""
        found = self.difference(audience)
        if found:
            told.keep(self._step.ledger, audience.id, found.with_its_doubts())
            self._differences.pop(audience, None)

    def note_told(self, audience: Audience, to: Destination) -> None:
        """Note that a message with the audience's changes has been written to one of its destinations."""
        found = self.difference(audience)
        self.partly_told[audience].add(to)
        if found and len(self.partly_told[audience]) == len(audience.destinations):
            self.note(audience, found, was_told=True)

    def note(self, audience: Audience, difference: Difference, *, was_told: bool) -> None:
        told.keep(self._step.ledger, audience.id, difference.afterwards(told=was_told))
        self._differences.pop(audience, None)
        self.partly_told.pop(audience, None)
        if was_told:
            self._step.pipeline.audiences.boards_due.add(audience)


def in_place_of(stages: tuple[ShownStage, ...], replaced: Sequence[Letter]) -> tuple[ShownStage, ...]:
    """Return the stages as changes from what the reader knew before these undelivered letters, oldest first."""
    known: dict[str, str] = {}
    corrects: dict[tuple[str, str], datetime] = {}
    for stage in (stage for letter in replaced for stage in letter.stages):
        for site in stage["sites"] or [""]:
            known.setdefault(site, stage["previous"])
            if "corrects" in stage:
                corrects[site, stage["name"]] = datetime.fromisoformat(stage["corrects"])
    counted = []
    for shown in stages:
        name = shown.standing.name
        alike: dict[tuple[str, datetime | None], list[str]] = defaultdict(list)
        for site in shown.sites or ("",):
            alike[known.get(site, name), corrects.get((site, name))].append(site)
        for (previous, moment), labels in alike.items():
            sites = tuple(labels) if shown.sites else ()
            counted.append(replace(shown, previous=previous, changed=previous != name, sites=sites, corrects=moment))
    return tuple(counted)


def digest(stages: tuple[ShownStage, ...]) -> str:
    """Return a value that is equal for messages that put the same sites in the same stages."""
    facts = sorted(f"{one.standing.name} {one.standing.until} {site}" for one in stages for site in one.sites or [""])
    return sha256("\n".join(facts).encode()).hexdigest()[:16] if facts else ""
