"""A config with the teams and templates that it points to, and everything that is wrong between them."""

import logging
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from importlib.util import find_spec
from operator import attrgetter
from pathlib import Path

from bot.delivery.apprise import INSTALL
from bot.documents.problems import Gravity, Problem, ProblemsError, did_you_mean, errors
from bot.families import FAMILIES
from bot.language import tr
from bot.messages.proofing import proofread
from bot.messages.rendering import Renderer
from bot.messages.templates import Templates
from bot.model.destinations import Channel, Target
from bot.network import tls
from bot.rules.lint import lint
from bot.rules.loading import load_team, refuse_namesakes, team_files
from bot.rules.teams import Team, default_team
from bot.settings.config import Config, is_loopback
from bot.setup import destinations

log = logging.getLogger(__name__)

# Where in the config each channel is set up.
_SETTINGS = {
    Channel.SLACK: ("slack", "token"),
    Channel.SLACK_WEBHOOK: ("slack", "webhooks"),
    Channel.EMAIL: ("email",),
    Channel.MSTEAMS: ("msteams",),
    Channel.GOOGLE_CHAT: ("google_chat",),
    Channel.CHATWORK: ("chatwork",),
    Channel.LINEWORKS: ("lineworks",),
    Channel.APPRISE: ("apprise",),
    Channel.WEBHOOK: ("webhooks",),
}
_NAMED = _SETTINGS.keys() - {Channel.SLACK, Channel.EMAIL}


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
            found += [
                *team_problems(self.config, team, self.templates),
                *(problem for listed in team.site_lists for problem in listed.problems),
                *lint(team, self.config.file.feed.legacy, today),
            ]
        if self.drafts:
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
    loaded = [load_team(path) for path in paths]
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
    for target in team.targets():
        if flaw := _destination_flaw(config, target):
            yield Problem(team.path, target.line, *flaw)
    for rule in team.rules:
        if rule.template not in templates.names:
            hint = did_you_mean(
                rule.template, templates.names, tr("Add {name}.txt.j2 to the templates folder.", name=rule.template)
            )
            yield Problem(
                team.path, rule.line, tr("there is no template called {name}. {hint}", name=rule.template, hint=hint)
            )
        has_button = any(destination.channel is Channel.SLACK for destination in rule.destinations)
        if rule.acknowledge and not (has_button and _is_set(config, config.file.slack.app_token, "slack", "app_token")):
            message = tr(
                "rule {rule}: nobody can acknowledge without a slack destination and slack.app_token, so `then` "
                "is always told.",
                rule=rule.name,
            )
            yield Problem(team.path, rule.line, message, Gravity.WARNING)


def _is_set(config: Config, value: object, *location: str) -> bool:
    return bool(value) or location in config.unset


def _destination_flaw(config: Config, target: Target) -> tuple[str, Gravity] | None:
    file, (channel, address) = config.file, target.destination
    if channel is Channel.SLACK and not _is_set(config, file.slack.token, "slack", "token"):
        return tr("{address} needs slack.token in the config.", address=address), Gravity.WARNING
    mail = _is_set(config, file.email.host, "email", "host") and _is_set(config, file.email.sender, "email", "from")
    if channel is Channel.EMAIL and not mail:
        return tr("{address} needs email.host and email.from in the config.", address=address), Gravity.WARNING
    if channel in _NAMED:
        at = _SETTINGS[channel]
        known = attrgetter(".".join(at))(file)
        names = [*known, *(str(key[len(at)]) for key in config.unset if key[: len(at)] == at and key[len(at) :])]
        if address not in names:
            hint = did_you_mean(address, names, tr("Add it there."))
            return tr(
                "the config has no {name} under {section}. {hint}", name=address, section=".".join(at), hint=hint
            ), Gravity.ERROR
    return None


def config_problems(config: Config) -> Iterator[Problem]:
    file, email = config.file, config.file.email
    for target in config.operator_targets:
        if flaw := _destination_flaw(config, target):
            yield Problem(config.resolve(config.path.name if config.path else ""), target.line, *flaw)
    if not file.web.on_loopback and not _is_set(config, file.web.token, "web", "token"):
        yield config.problem(("web", "listen"), tr("off loopback the page needs web.token. Set one, or use 127.0.0.1."))
    yield from _ca_file_problems(config, file.ca_file, "ca_file")
    yield from _ca_file_problems(config, email.ca_file, "email", "ca_file")
    if (email.password or email.oauth) and email.security == "none" and not is_loopback(email.host or ""):
        yield config.problem(
            ("email", "security"), tr("the sign-in would go unencrypted. Use starttls."), Gravity.WARNING
        )
    if file.apprise and not find_spec("apprise"):
        yield config.problem(("apprise",), tr(INSTALL))
    yield from destinations.problems(config)
    if email.oauth:
        for key in "client_id", "client_secret", "tenant" if email.oauth.provider == "microsoft" else "refresh_token":
            if not _is_set(config, getattr(email.oauth, key), "email", "oauth", key):
                yield config.problem(("email", "oauth", key), tr("{key} is missing.", key=f"email.oauth.{key}"))


def _ca_file_problems(config: Config, name: str | None, *location: str) -> Iterator[Problem]:
    if name and not config.resolve(name).is_file():
        yield config.problem(location, tr("there is no file {name}.", name=name))
    elif name and not tls.holds_authorities(config.resolve(name)):
        yield config.problem(
            location, tr("{name} holds no certificate. Export it as PEM (Base-64 encoded X.509).", name=name)
        )


def missing_secrets(config: Config, teams: Collection[Team]) -> list[Problem]:
    """Unset variables that sending would need. Those of a channel that nobody uses may stay unset."""
    used = {target.destination for target in (*config.operator_targets, *(t for team in teams for t in team.targets()))}
    needed = [(*_SETTINGS[c], address) if c in _NAMED else _SETTINGS[c] for c, address in used if c in _SETTINGS]
    return [
        config.problem(
            at, tr("${{{variable}}} is not set. Set it in the environment, or remove this line.", variable=name)
        )
        for at, name in config.unset.items()
        if any(at[: len(prefix)] == prefix for prefix in needed)
        or not any(at[: len(prefix)] == prefix for prefix in _SETTINGS.values())
    ]
