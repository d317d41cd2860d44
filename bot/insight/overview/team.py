"""One team's overview. Each part is worked out when it is first asked for, and then kept."""

from datetime import timedelta
from functools import cached_property

from bot.families import FAMILIES
from bot.insight.overview import findings, stages, troubles
from bot.insight.overview.alerts import AtPlace, Instruction, TeamAlerts
from bot.insight.overview.findings import Finding, Shock
from bot.insight.overview.places import WatchedPlace, watched_places
from bot.insight.overview.rows import Row, worst_first
from bot.insight.overview.stages import ShownStage
from bot.insight.overview.survey import Survey
from bot.insight.sheet import watched_towns
from bot.language import tr_count
from bot.model.charts import Grid
from bot.model.family import Setting
from bot.model.words import Words
from bot.pipeline.stages import TeamStages, present
from bot.rules.gravity import comes_first, gravity
from bot.rules.teams import Team, blind_spots

_TOWNS_BESIDE_SITES = 40  # A team with sites and more towns than this has a row only for a town with an alert.
_TOO_SOON_TO_RULE_OUT = timedelta(hours=1)  # Just after a quake, "none yet" would be read as "none".


class TeamOverview:
    def __init__(self, team: Team, survey: Survey, words: Words) -> None:
        self.team, self.survey, self.words = team, survey, words
        filters = tuple(own for rule in team.rules for own in rule.selection.filters)
        self.setting = Setting(words, survey.now, survey.chart, filters)
        self.is_proven = survey.health.knowledge.proves(team.rules)
        self.muted_until = survey.muted.get(team.name)

    @cached_property
    def towns(self) -> list[str]:
        return watched_towns(self.team)

    @cached_property
    def rows(self) -> list[Row]:
        rows = self._every_row
        if self.team.site_lists and sum(row.place.entry is None for row in rows) > _TOWNS_BESIDE_SITES:
            rows = [row for row in rows if row.place.entry or row.here.alerts]
        return worst_first(rows)

    def row(self, id_: str) -> Row | None:
        return next((row for row in self._every_row if row.place.id == id_), None)

    @cached_property
    def _every_row(self) -> list[Row]:
        rules = self.team.rules
        alerts = TeamAlerts(rules, self.towns, self.survey, self.words)
        elsewhere = alerts.elsewhere(self.towns, rules)
        places = [
            *watched_places(self.team),
            *(WatchedPlace(code, (code,), rules, name=name) for code, name in elsewhere.items()),
        ]
        return [self._row(place, alerts.at(place.towns, place.rules)) for place in places]

    def _row(self, place: WatchedPlace, here: AtPlace) -> Row:
        is_proven = self.is_proven and not (place.entry and place.entry.reading.problem)
        stage = stages.at(place, self._stages) if self._stages else None
        instructions = here.instructions
        of_stage = stages.instruction(stage, self.words, is_quiet=here.is_quiet) if stage else None
        if of_stage:
            ordered = sorted((of_stage, *instructions), key=lambda instruction: instruction.weight, reverse=True)
            instructions = tuple(one for one in ordered if one is of_stage or one.text != of_stage.text)
        return Row(place, here, is_proven, stage, instructions)

    @cached_property
    def _stages(self) -> TeamStages | None:
        survey = self.survey
        return present(self.team, survey.state, survey.ledger, survey.health.knowledge, survey.now)

    @cached_property
    def stages(self) -> list[ShownStage]:
        return stages.summary(self._stages, self.setting) if self._stages else []

    @property
    def has_a_stage_for_each_site(self) -> bool:
        return bool(self.stages and self.stages[0].count)

    @property
    def stage_leads(self) -> bool:
        """A stage ahead of an alert reads as the answer to it, so it leads only if it is that."""
        if not self.stages or self.is_quiet:
            return bool(self.stages)
        stage, worst = self.stages[0], self.findings[0].alert.change.alert
        return stage.known and stage.gravity >= gravity(worst) and not comes_first(worst)

    @cached_property
    def findings(self) -> list[Finding]:
        return findings.findings(self.rows, self.words)

    @cached_property
    def instructions(self) -> list[tuple[Instruction, int]]:
        found = findings.instructions(self.rows, self.words)
        return [(instruction, count) for instruction, count in found if self.is_quiet or not instruction.is_for_calm]

    @cached_property
    def shocks(self) -> list[Shock]:
        return findings.shocks(self.rows, self.setting)

    @cached_property
    def troubles(self) -> list[str]:
        return troubles.of_team(self.team, self.survey)

    @cached_property
    def blind_spots(self) -> list[str]:
        return [self.words[key] for key in blind_spots(self.team.rules, self.survey.chart, self.survey.now)]

    @cached_property
    def charts(self) -> list[Grid]:
        watched = frozenset(self.towns)
        focus = list(dict.fromkeys(town for row in self.rows for town in row.place.towns if town in watched))
        return [grid for family in FAMILIES for grid in family.page_charts(focus, self.setting)]

    @cached_property
    def is_quiet(self) -> bool:
        return all(row.here.is_quiet for row in self.rows)

    @property
    def word_of_quiet(self) -> str:
        """What is said while it `is_quiet`. That is a word of calm only with the proof."""
        if not self.is_proven:
            return self.words["unknown"]
        return self.words["nothing_known" if self.blind_spots or self._has_unread_rows else "nothing"]

    @property
    def ruled_out(self) -> list[str]:
        """The foremost hazards that the team watches, if it is proven that none of its places has an alert of them."""
        is_too_soon = any(self.survey.now - shock.at < _TOO_SOON_TO_RULE_OUT for shock in self.shocks)
        if not self.is_proven or is_too_soon or self._has_unread_rows:
            return []
        watched = {hazard for rule in self.team.rules for hazard in rule.hazards}
        watched -= {finding.alert.hazard for finding in self.findings}
        foremost = (hazard.name for family in FAMILIES if family.foremost for hazard in family.hazards)
        return [self.words.hazard(hazard) for hazard in foremost if hazard in watched]

    @property
    def _has_unread_rows(self) -> bool:
        return any(listed.unread for listed in self.team.site_lists)

    @property
    def weight(self) -> tuple[object, ...]:
        """A sort key among teams."""
        lead = (self.findings[0].alert.weight[:3], len(self.findings[0].rows)) if not self.is_quiet else ()
        has_a_raised_stage = bool(self.stages) and not self.stages[0].is_normal
        return lead, has_a_raised_stage, not self.is_proven, bool(self.troubles)

    def places(self, count: int) -> str:
        """A number of its rows, in words."""
        if self._sorts == {True}:
            return tr_count("{count} site", "{count} sites", count)
        if self._sorts == {False}:
            return tr_count("{count} town", "{count} towns", count)
        return tr_count("{count} place", "{count} places", count)

    @cached_property
    def _sorts(self) -> set[bool]:
        return {row.place.entry is not None for row in self.rows}
