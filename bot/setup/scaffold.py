"""What `keiho init` writes."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from bot.documents.problems import Problem, ProblemsError, display_path
from bot.families import HAZARDS, KINDS, USUAL_MATCHES
from bot.jma import areas
from bot.jma.areas import Place
from bot.language import listing, tr
from bot.model.destinations import Channel, Destination
from bot.model.kinds import Severity
from bot.model.text import fold
from bot.rules import places
from bot.rules.destinations import mail_address, slack_channel
from bot.rules.words import SEVERITY_PHRASES
from bot.settings.config import DEFAULT_FILE, load_config
from bot.setup import presets, shell
from bot.setup.presets import Preset

_NAME = "main"
# For each channel, its section of the config and the lines that go there.
_SETTINGS = {
    Channel.SLACK: ("slack", "  token: ${SLACK_BOT_TOKEN}"),
    Channel.SLACK_WEBHOOK: ("slack", "  webhooks:\n    <name>: ${SLACK_WEBHOOK_URL}"),
    Channel.EMAIL: ("email", "  host: ${SMTP_HOST}\n  from: ${SMTP_FROM}\n  password: ${SMTP_PASSWORD}"),
    Channel.MSTEAMS: ("msteams", "  <name>:\n    url: ${MSTEAMS_URL}"),
    Channel.GOOGLE_CHAT: ("google_chat", "  <name>:\n    url: ${GOOGLE_CHAT_URL}"),
    Channel.CHATWORK: ("chatwork", "  <name>:\n    token: ${CHATWORK_TOKEN}\n    room_id: ${CHATWORK_ROOM_ID}"),
    Channel.LINEWORKS: ("lineworks", "  <name>:\n    url: ${LINEWORKS_WEBHOOK_URL}"),
}
_WORDS = {
    "console": Destination(Channel.CONSOLE),
    "画面": Destination(Channel.CONSOLE),
    "webhook": Destination(Channel.SLACK_WEBHOOK, _NAME),
    "msteams": Destination(Channel.MSTEAMS, _NAME),
    "teams": Destination(Channel.MSTEAMS, _NAME),
    "googlechat": Destination(Channel.GOOGLE_CHAT, _NAME),
    "chatwork": Destination(Channel.CHATWORK, _NAME),
    "lineworks": Destination(Channel.LINEWORKS, _NAME),
}


@dataclass(frozen=True)
class Answers:
    team: str
    places: list[Place]  # none for all Japan
    policy: Severity | Preset  # a plain threshold, or a whole example
    destinations: list[Destination]
    operator: list[Destination]  # who hears of Keiho's own trouble


def _split(text: str) -> list[str]:
    return [part for part in re.split(r"[,、，\s]+", text) if part]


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
        raise ValueError(f"{error} {tr('The presets are office, school, site and care.')}") from None


def parse_destinations(text: str) -> list[Destination]:
    def one(word: str) -> Destination:
        named = _WORDS.get(re.sub("[_-]", "", fold(word)))
        if named:
            return named
        if word.startswith("email:") or "@" in fold(word):
            return Destination(Channel.EMAIL, mail_address(word.removeprefix("email:")))
        if not fold(word).startswith(("slack:", "#")):
            raise ValueError(
                tr(
                    "Write a channel like #bosai, a mail address, or the word teams, google-chat, chatwork, "
                    "lineworks, webhook (Slack's) or console."
                )
            )
        return Destination(Channel.SLACK, slack_channel(word.removeprefix("slack:")))

    joined = re.sub(r"(?i)\b(google|line) +(?=chat|works)", r"\1", text)
    return [one(word) for word in _split(joined) or ["console"]]


def parse_operator(destinations: list[Destination], text: str) -> list[Destination]:
    return destinations if fold(text) in ("same", "同じ") else parse_destinations(text)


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
    team_path.write_text(_team_file(answers), "utf-8")
    lines = [tr("Wrote {path}.", path=display_path(team_path))]
    if isinstance(answers.policy, Preset):
        lines.append(tr("It is an example. Read it, and match its rules and messages to your own policy."))
        if not answers.places:
            lines.append(tr("It watches all Japan, which means a great many messages. Put your own places in `areas`."))
    operator = [] if config and config.file.operator.notify else answers.operator
    settings = _settings([*answers.destinations, *operator])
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
    if variables := re.findall(r"\$\{(\w+)\}", settings):
        lines.append(tr("Set {variables} in the environment.", variables=listing(variables)))
        lines += (f"  {shell.setting(variable)}" for variable in variables)
    option = "" if folder == Path() else f" --config {shell.quoted(str(config_path))}"
    return [*lines, tr("Then: keiho send-test{option}, and keiho run{option}", option=option)]


def _settings(destinations: list[Destination]) -> str:
    used = [setting for channel, setting in _SETTINGS.items() if any(d.channel is channel for d in destinations)]
    sections = dict.fromkeys(section for section, _ in used)
    return "".join(
        f"{section}:\n" + "".join(f"{text}\n" for own, text in used if own == section) for section in sections
    ).replace("<name>", _NAME)


def _listing(destinations: list[Destination], indent: int) -> str:
    entries = (f"{channel}: {json.dumps(to, ensure_ascii=False)}" if to else channel for channel, to in destinations)
    return "".join(f"{' ' * indent}- {entry}\n" for entry in entries)


def _rule(name: str, match: Mapping[str, str | list[str]]) -> str:
    values = {key: value if isinstance(value, str) else f"[{', '.join(value)}]" for key, value in match.items()}
    return f"  - name: {name}\n    match:\n" + "".join(f"      {key}: {value}\n" for key, value in values.items())


def _team_file(answers: Answers) -> str:
    names = [_name(place) for place in answers.places] or ["全国"]
    town = areas.places()[min(answers.places[0].towns) if answers.places else "1310100"]
    if isinstance(answers.policy, Severity):
        return _plain_file(answers, answers.policy, names, town)
    watched = answers.places or areas.at_level(areas.Level.TOWN)
    return presets.team_file(
        answers.policy,
        frozenset(code for place in watched for code in place.towns),
        team=json.dumps(answers.team, ensure_ascii=False),
        areas=", ".join(names),
        notify=_listing(answers.destinations, 2),
        town=_name(town),
    )


def _name(place: Place) -> str:
    return places.unambiguous_name(place).partition(" (")[0]


def _plain_file(answers: Answers, severity: Severity, names: list[str], town: Place) -> str:
    kind = next(kind for kind in KINDS if kind.severity == severity and not HAZARDS[kind.hazard].on_request)
    comment = tr("`keiho check` finds mistakes in this file, and `keiho test` runs its tests.")
    test_name = tr("{kind} in {town}", kind=kind.name, town=town.name)
    return (
        f"# {comment}\n"
        f"team: {json.dumps(answers.team, ensure_ascii=False)}\n"
        "language: ja\n"
        f"areas: [{', '.join(names)}]\n"
        f"notify:\n{_listing(answers.destinations, 2)}"
        "rules:\n"
        "  - name: warnings\n"
        "    match:\n"
        f"      min_severity: {severity.word}\n"
        f"{''.join(_rule(name, match) for name, match in USUAL_MATCHES.items())}"
        "tests:\n"
        f"  - name: {test_name}\n"
        f'    given: {{kinds: {kind.name}, areas: "{town.code}"}}\n'
        f"    expect:\n{_listing(answers.destinations, 6)}"
    )
