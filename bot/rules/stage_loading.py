"""From the `stages` of a file to a table, and to the rules that watch for its entries."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from bot.documents.reading import Document, Location
from bot.language import tr
from bot.rules import stages
from bot.rules.schema import MatchSection, RuleSection, StageSection, TeamFile
from bot.rules.stages import Entry, StageTable
from bot.rules.teams import Rule

# It makes a rule from its section, its place in the file, the place of its match, its stage, and whether it tells news.
RuleMaker = Callable[[RuleSection, Location, Location, str, bool], Rule]


class StageLoader:
    """Each match becomes a rule, so that what a stage rests on is downloaded, told and proven like anything else."""

    def __init__(self, document: Document, file: TeamFile, make_rule: RuleMaker, taken: Iterable[str]) -> None:
        self._document = document
        self._file = file
        self._make_rule = make_rule
        self._taken = set(taken)
        self.rules: list[Rule] = []

    def table(self) -> StageTable | None:
        file = self._file
        if not (file.stages and self._is_sound()):
            return None
        entries = tuple(self._entry(section, ("stages", index)) for index, section in enumerate(file.stages))
        watching = [rule for entry in entries for rule in entry.rules]
        matches = [
            (match, ("stages", index, "match", position))
            for index, section in enumerate(file.stages)
            for position, match in enumerate(section.match)
        ]
        for index, section in enumerate(file.stages):
            # An entry's own readers are told how things stand, which is true only if their rules see all the table's.
            for match, match_at in matches if section.notify else ():
                self._add(section.name, match, ("stages", index), match_at, notify=section.notify, tells_news=False)
        everywhere = matches[0][0].model_copy(update={"areas": (), "except_areas": (), "areas_from": None})
        # This rule is no part of the team. It stands for the team's own places and hours.
        whole = RuleSection.model_construct(name="stages", match=everywhere)
        team_wide = self._make_rule(whole, ("stages",), ("stages",), "", False)
        if file.areas_from is None:
            return StageTable(entries, stages.whole_team(watching), team_wide)
        return StageTable(entries, stages.each_site(team_wide, watching, filter(None, file.areas)), team_wide)

    def _is_sound(self) -> bool:
        flaws = [flaw for index, section in enumerate(self._file.stages) for flaw in self._flaws(section, index)]
        if not any(section.match for section in self._file.stages):
            flaws.append((("stages",), tr("no stage has a match, so the stage would never change.")))
        if not (self._file.notify or any(section.notify for section in self._file.stages)):
            flaws.append((("stages",), tr("the stages have nowhere to send. Add `notify:` to the team.")))
        for at, message in flaws:
            self._document.report(at, message)
        return not flaws

    def _flaws(self, section: StageSection, index: int) -> Iterable[tuple[Location, str]]:
        at, has_list = ("stages", index), self._file.areas_from is not None
        if index == len(self._file.stages) - 1 and (section.match or section.active):
            example = "- {name: 平常}"
            yield at, tr("the last stage is the normal one, with no match or active. Add `{example}`.", example=example)
        for position, match in enumerate(section.match):
            if has_list and match.areas:
                message = tr("each site has a stage of its own. Choose sites with `areas_from` and `where` here.")
                yield (*at, "match", position, "areas"), message
            if match.areas_from and not has_list:
                message = tr("a stage can choose among sites only if the team has `areas_from` too.")
                yield (*at, "match", position, "areas_from"), message

    def _entry(self, section: StageSection, at: Location) -> Entry:
        rules = tuple(
            self._add(section.name, match, at, (*at, "match", position), active=section.active)
            for position, match in enumerate(section.match)
        )
        entry = Entry(section.name, rules, section.at, section.since, section.linger, line=self._document.line_of(at))
        return replace(entry, active=tuple(own.window() for own in section.active), message=section.message or "")

    def _add(
        self, stage: str, match: MatchSection, at: Location, match_at: Location, *, tells_news: bool = True, **keys: Any
    ) -> Rule:
        name, number = stage, 1
        while name in self._taken:
            number += 1
            name = f"{stage} ({number})"
        self._taken.add(name)
        section = RuleSection.model_construct(name=name, match=match, **keys)
        self.rules.append(self._make_rule(section, at, match_at, stage, tells_news))
        return self.rules[-1]
