"""What `keiho init` writes."""

import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from bot.documents.problems import Problem, ProblemsError, display_path, errors
from bot.families import HAZARDS, KINDS, USUAL_MATCHES
from bot.jma import areas
from bot.jma.areas import Place
from bot.language import listing, sentences, tr
from bot.model.destinations import Channel, Destination
from bot.model.kinds import Severity
from bot.model.text import fold
from bot.rules import places
from bot.rules.sites import SiteList, read_list
from bot.rules.words import SEVERITY_PHRASES
from bot.settings.config import DEFAULT_FILE, load_config
from bot.setup import connecting, presets, shell
from bot.setup.presets import Preset


@dataclass(frozen=True)
class Answers:
    team: str
    places: list[Place]  # With none, and no list, it is all Japan.
    policy: Severity | Preset  # a plain threshold, or a whole example
    destinations: list[Destination]
    operator: list[Destination]  # who hears of Keiho's own trouble
    sites: SiteList | None = None
    columns: tuple[
        tuple[Channel, str], ...
    ] = ()  # Each is a channel, and the heading under which rows name whom to tell.

    @property
    def watched(self) -> list[Place]:
        return [*self.places, *(self.sites.places if self.sites else ())]


def read_sites(path: Path) -> SiteList:
    """Raises ProblemsError if no row of the list can be read."""
    listed = read_list(path)
    if not listed.places:
        raise ProblemsError(*errors(listed.problems))
    return listed


def parse_places(text: str) -> list[Place]:
    found = [place for part in re.split("[,、，]", text) if part.strip() for place in _places_in(part)]
    return [] if None in found else list(filter(None, found))


def _places_in(text: str) -> list[Place | None]:
    """大阪府 大阪市 is one place, and 千代田区 横浜市 two."""
    try:
        return [places.resolve(text)]
    except ValueError:
        return [places.resolve(name) for name in text.split()]


def parse_severity(text: str) -> Severity:
    if fold(text) not in SEVERITY_PHRASES:
        raise ValueError(tr("{text} is not a severity. Write advisory, warning, danger or emergency.", text=text))
    return SEVERITY_PHRASES[fold(text)]


def parse_policy(text: str) -> Severity | Preset:
    if fold(text) in presets.WORDS:
        return presets.parse(text)
    try:
        return parse_severity(text)
    except ValueError as error:
        raise ValueError(sentences(error, tr("The presets are office, school, site and care."))) from None


def parse_operator(destinations: list[Destination], text: str) -> list[Destination]:
    return destinations if fold(text) in ("same", "同じ") else connecting.parse_destinations(text)


def parse_team_name(text: str) -> str:
    if not re.fullmatch(r"\w[\w-]{0,60}", text):
        raise ValueError(tr("A team's name takes letters, digits, - and _, since it also names the file."))
    return text


def write(folder: Path, answers: Answers, *, force: bool) -> list[str]:
    """Write the files, and return what to tell the person. An existing config is never changed."""
    config_path = folder / DEFAULT_FILE
    config = load_config(config_path) if config_path.exists() else None
    rules = config.rules if config and config.rules and config.rules.is_dir() else folder / "rules"
    team_path = rules / f"{answers.team}.yaml"
    if team_path.exists() and not force:
        raise ProblemsError(Problem(team_path, None, tr("it exists already. Choose another --team, or add --force.")))
    # In a checkout, rules/ holds examples whose channels are not the newcomer's.
    shared = rules.is_dir() and any(path != team_path for path in rules.glob("*.y*ml"))
    rules.mkdir(parents=True, exist_ok=True)
    team_path.write_text(team_text(answers, rules), "utf-8")
    lines = [tr("Wrote {path}.", path=display_path(team_path))]
    lines += _about_the_list(answers.sites) if answers.sites else []
    if isinstance(answers.policy, Preset):
        lines.append(tr("It is an example. Read it, and match its rules and messages to your own policy."))
        if not answers.watched:
            lines.append(tr("It watches all Japan, which means a great many messages. Put your own places in `areas`."))
    operator = [] if config and config.file.operator.notify else answers.operator
    in_use = [*answers.destinations, *operator]
    settings = connecting.config_text(in_use)
    if operator:
        comment = tr("who is told when Keiho itself is in trouble")
        settings += f"operator:\n  notify:  # {comment}\n{_listing(operator, 4)}"
    if config is None:
        config_path.write_text(f"rules: {f'rules/{team_path.name}' if shared else 'rules'}\n{settings}", "utf-8")
        lines.append(tr("Wrote {path}.", path=display_path(config_path)))
    else:
        lines.append(
            tr("Kept {path}. Make sure that its `rules:` takes in the new file.", path=display_path(config_path))
        )
        lines += [tr("It also needs:"), settings] if settings else []
    lines += connecting.instructions(in_use)
    variables = re.findall(r"\$\{(\w+)\}", settings)
    if variables:
        lines.append(tr("Set {variables} in the environment, or in keiho-secrets.env.", variables=listing(variables)))
        lines += (f"  {shell.setting(variable)}" for variable in variables)
    option = "" if folder == Path() else f" --config {shell.quoted(str(config_path))}"
    return [*lines, tr("Then: keiho send-test{option}, and keiho run{option}", option=option)]


def _listing(destinations: list[Destination], indent: int) -> str:
    entries = (f"{channel}: {json.dumps(to, ensure_ascii=False)}" if to else channel for channel, to in destinations)
    return "".join(f"{' ' * indent}- {entry}\n" for entry in entries)


def _notify(answers: Answers, indent: int) -> str:
    columns = (f"{channel}: {{column: {json.dumps(name, ensure_ascii=False)}}}" for channel, name in answers.columns)
    return _listing(answers.destinations, indent) + "".join(f"{' ' * indent}- {column}\n" for column in columns)


def _rule(name: str, match: Mapping[str, str | list[str]]) -> str:
    values = {key: value if isinstance(value, str) else f"[{', '.join(value)}]" for key, value in match.items()}
    return f"  - name: {name}\n    match:\n" + "".join(f"      {key}: {value}\n" for key, value in values.items())


def _about_the_list(listed: SiteList) -> list[str]:
    message = tr(
        "It watches the sites of {path}, and follows edits to that file. Rows read: {read} of {rows}.",
        path=display_path(listed.path),
        read=len(listed.entries) - len(listed.unread),
        rows=len(listed.entries),
    )
    return [message, *map(str, listed.row_errors)]


def _where(answers: Answers, rules: Path) -> str:
    """The list is named where it lies, since a copy would miss its owner's later edits."""
    lines = []
    if answers.places or not answers.sites:
        lines.append(f"areas: [{', '.join(map(_name, answers.places)) or '全国'}]")
    if answers.sites:
        path = answers.sites.path.resolve()
        with suppress(ValueError):  # Windows has no relative path to another drive.
            path = Path(os.path.relpath(path, rules.resolve()))
        lines.append(f"areas_from: {json.dumps(path.as_posix(), ensure_ascii=False)}")
    return "\n".join(lines)


def team_text(answers: Answers, rules: Path) -> str:
    """Return the text of a team's file that is to lie in `rules`, in the current language."""
    town = areas.places()[min(answers.watched[0].towns) if answers.watched else "1310100"]
    if isinstance(answers.policy, Severity):
        return _plain_file(answers, answers.policy, _where(answers, rules), town)
    watched = answers.watched or areas.at_level(areas.Level.TOWN)
    return presets.team_file(
        answers.policy,
        frozenset(code for place in watched for code in place.towns),
        team=json.dumps(answers.team, ensure_ascii=False),
        where=_where(answers, rules),
        notify=_notify(answers, 2),
        town=_name(town),
    )


def _name(place: Place) -> str:
    return places.unambiguous_name(place).partition(" (")[0]


def _plain_file(answers: Answers, severity: Severity, where: str, town: Place) -> str:
    kind = next(kind for kind in KINDS if kind.severity == severity and not HAZARDS[kind.hazard].on_request)
    comment = tr("`keiho check` finds mistakes in this file, and `keiho test` runs its tests.")
    test_name = tr("{kind} in {town}", kind=kind.name, town=town.name)
    return (
        f"# {comment}\n"
        f"team: {json.dumps(answers.team, ensure_ascii=False)}\n"
        "language: ja\n"
        f"{where}\n"
        f"notify:\n{_notify(answers, 2)}"
        "rules:\n"
        "  - name: warnings\n"
        "    match:\n"
        f"      min_severity: {severity.word}\n"
        f"{''.join(_rule(name, match) for name, match in USUAL_MATCHES.items())}"
        "tests:\n"
        f"  - name: {test_name}\n"
        f'    given: {{kinds: {kind.name}, areas: "{town.code}"}}\n'
        f"    expect:\n{_notify(answers, 6)}"
    )
