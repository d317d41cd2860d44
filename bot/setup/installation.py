"""A config with the teams and templates that it points to, and everything that is wrong between them."""

import logging
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from bot.accounts.book import Accounts
from bot.channels.settings import ca_file_flaw
from bot.documents.problems import Gravity, Problem, ProblemsError, did_you_mean, errors
from bot.families import FAMILIES
from bot.language import tr
from bot.messages.proofing import proofread
from bot.messages.rendering import Renderer
from bot.messages.templates import Templates
from bot.model.destinations import Channel, Target
from bot.rules.lint import lint
from bot.rules.loading import load_team, refuse_namesakes, team_files
from bot.rules.teams import Team, default_team
from bot.settings.config import Config
from bot.setup import destinations

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Installation:
    config: Config
    teams: list[Team]
    drafts: list[Team]  # with those of the files that have errors, as far as they loaded
    templates: Templates
    problems: list[Problem]  # of reading the team files

    def renderer(self, mark: str = "") -> Renderer:
        return Renderer(self.templates, self.config.file.operator.name, mark)

    def sound(self, *, quietly: bool = False) -> "Installation":
        """Rows of site lists that are not read stop nothing, and are logged unless the caller tells of them."""
        if broken := errors(self.problems):
            raise ProblemsError(*broken)
        lists = (listed for team in self.teams for listed in team.site_lists if not quietly)
        for problem in dict.fromkeys(problem for listed in lists for problem in listed.row_errors):
            log.warning(tr("{problem} The other rows are watched.", problem=problem))
        return self

    def all_problems(self, today: date) -> list[Problem]:
        found = [*self.problems, *config_problems(self.config), *template_problems(self.config, self.renderer())]
        for team in self.drafts:
            found += team_problems(self.config, team, self.templates)
            found += remarks_on(team, self.config.file.feed.legacy, today)
        if self.drafts:
            found += destinations.crowded_quotas(self.config, self.teams)
            matches = [rule.selection for team in self.drafts for rule in team.rules]
            notes = filter(None, (family.unheard(matches) for family in FAMILIES))
            found += (Problem(self.drafts[0].path, None, note, Gravity.NOTE) for note in notes)
        found += (
            self.config.problem(
                at, tr("${{{variable}}} is not set here. `keiho run` will need it.", variable=name), Gravity.NOTE
            )
            for at, name in self.config.unset.items()
        )
        return sorted(dict.fromkeys(found), key=lambda problem: (problem.path, problem.line or 0))


def load(config: Config) -> Installation:
    templates = Templates(config.templates)
    if config.rules is None:
        overlooked = [
            path for path in (Path("config.yaml.txt"), Path("rules")) if config.path is None and path.exists()
        ]
        message = tr("not read, because there is no config.yaml here. Rename it, give --config, or run `keiho init`.")
        unread = [Problem(path, None, message, Gravity.WARNING) for path in overlooked[:1]]
        return Installation(config, [default_team()], [], templates, unread)
    paths, problems = team_files(config.rules, config.path)
    book = destinations.address_book(config)
    loaded = [load_team(path, book=book) for path in paths]
    refuse_namesakes(loaded)
    problems += (problem for file in loaded for problem in file.problems)
    teams, drafts = [f.team for f in loaded if f.team], [f.draft for f in loaded if f.draft]
    return Installation(config, teams, drafts, templates, problems)


def template_problems(config: Config, renderer: Renderer) -> list[Problem]:
    templates = renderer.templates
    problems = [*templates.problems]
    if config.templates and not config.templates.is_dir():
        problems.append(
            config.problem(("templates",), tr("{path} is not a folder.", path=config.file.templates), Gravity.NOTE)
        )
    for name in templates.names if templates.own else ():
        problems += proofread(renderer, name)
    return list({(problem.path, problem.line): problem for problem in problems}.values())


def team_problems(config: Config, team: Team, templates: Templates) -> Iterator[Problem]:
    """What a team's file asks of the config and the templates, and does not find."""
    for target in targets_to_check(team):
        flaw = destinations.flaw(config, target.destination)
        if flaw:
            yield Problem(team.path, target.line, *flaw)
    yield from missing_templates(team, templates)
    for rule in team.rules:
        flaw_in_asking = destinations.acknowledgement_flaw(config, rule, (s for s in team.shares if s.whole is rule))
        if flaw_in_asking:
            yield Problem(team.path, rule.line, flaw_in_asking, Gravity.WARNING)


def missing_templates(team: Team, templates: Templates) -> Iterator[Problem]:
    for rule in team.rules:
        if rule.template not in templates.names:
            hint = did_you_mean(
                rule.template, templates.names, tr("Add {name}.txt.j2 to the templates folder.", name=rule.template)
            )
            yield Problem(
                team.path, rule.line, tr("there is no template called {name}. {hint}", name=rule.template, hint=hint)
            )


def remarks_on(team: Team, legacy_feed: bool, today: date) -> list[Problem]:
    """Return what is wrong or doubtful in a team and its lists, and yet does not keep it from running."""
    return [
        *(problem for listed in team.site_lists for problem in listed.problems),
        *(cell.problem for cell in team.bad_cells),
        *lint(team, legacy_feed, today),
    ]


def targets_to_check(team: Team) -> list[Target]:
    """No cell may stop its team, so what cells name counts only for the settings that a whole channel shares."""
    written, one_of_each = [], dict[Channel, Target]()
    for target in team.targets():
        channel = target.destination.channel
        if target.destination in team.written_destinations:
            written.append(target)
        elif not channel.description.named:
            one_of_each.setdefault(channel, target)
    return [*written, *one_of_each.values()]


def config_problems(config: Config) -> Iterator[Problem]:
    file = config.file
    for target in config.operator_targets:
        flaw = destinations.flaw(config, target.destination)
        if flaw:
            yield Problem(config.resolve(config.path.name if config.path else ""), target.line, *flaw)
    if not (file.web.on_loopback or file.web.token or ("web", "token") in config.unset or _has_accounts(config)):
        yield config.problem(
            ("web", "listen"), tr("off loopback the page needs web.token or an account. Set one, or use 127.0.0.1.")
        )
    flaw_in_file = ca_file_flaw(file.ca_file, config.resolve(file.ca_file)) if file.ca_file else ""
    if flaw_in_file:
        yield config.problem(("ca_file",), flaw_in_file)
    yield from destinations.problems(config)


def _has_accounts(config: Config) -> bool:
    try:
        return bool(Accounts(config.resolve("")))
    except ProblemsError:
        return True  # The page lets nobody in while the file is damaged, and the warnings must still go out.


def missing_secrets(config: Config, teams: Collection[Team]) -> list[Problem]:
    """Find the unset variables that running would need. Those of a destination that nobody uses may stay unset."""
    targets = [*config.operator_targets, *(target for team in teams for target in targets_to_check(team))]
    in_use = {destinations.settings_at(target.destination) for target in targets}
    of_channels = {channel.description.settings_at for channel in Channel}
    found = []
    for at, variable in config.unset.items():
        is_a_channels = any(destinations.is_within(at, path) for path in of_channels)
        if not is_a_channels or any(destinations.is_within(at, path) for path in in_use):
            message = tr(
                "${{{variable}}} is not set. Set it in the environment or keiho-secrets.env, or remove this line.",
                variable=variable,
            )
            found.append(config.problem(at, message))
    return found
