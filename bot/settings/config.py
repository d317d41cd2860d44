"""config.yaml: the operator's file."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cached_property
from ipaddress import IPv4Network, IPv6Network, ip_network
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from urllib.parse import unquote, urlsplit

from pydantic import Field, create_model

from bot.channels.settings import Settings
from bot.documents.config_values import BaseUrl, ProxyUrl, SecretUrl, Timeout, Token, is_loopback, one_of
from bot.documents.problems import Gravity, Problem, ProblemsError, errors
from bot.documents.reading import Document, Location, read_yaml
from bot.documents.validation import Section, check_keys, validate
from bot.documents.values import Duration, Language, Many, Parsed, Text, half_width, number
from bot.language import current, tr
from bot.model.destinations import Channel, Target
from bot.network import proxies, tls
from bot.rules.destinations import Notify
from bot.settings.secrets_file import read_secrets
from bot.telemetry import secrets

DEFAULT_FILE = Path("config.yaml")
JMA_FEED = "https://www.data.jma.go.jp/developer/xml/feed/"
JMA_INTERVAL = 60

VARIABLE = re.compile(r"\$\{(\w+)\}")


def _database(url: str) -> str:
    scheme, _, rest = url.partition("://")
    if scheme not in ("sqlite", "postgresql", "postgres", "postgresql+psycopg") or not rest.strip("/"):
        raise ValueError(tr("database takes sqlite:///FILE or postgresql://USER:PASSWORD@HOST/NAME."))
    for password in re.findall(r"(?:^[^:/]*:(.+)@|[?&]password=([^&]+))", rest):
        secrets.remember(unquote("".join(password)))
    return url


def parse_listen(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"(?:\[?([\w.:-]+?)\]?:)?(\d{1,5})", half_width(text))
    if not match or int(match[2]) > 65535:
        raise ValueError(tr("{text} is not an address to listen on. Write it like 127.0.0.1:8730.", text=text))
    return match[1] or "127.0.0.1", int(match[2])


class FeedConfig(Section):
    base_url: BaseUrl = JMA_FEED
    interval: Annotated[float, number(0.01, 600)] = JMA_INTERVAL
    formats: Annotated[str, one_of("current", "legacy")] = "current"
    daily_budget_mb: Annotated[float, number(0.001, 5000)] = 2000
    timeout: Timeout = 20

    @property
    def legacy(self) -> bool:
        return self.formats == "legacy"


class DmdataConfig(Section):
    api_key: Token | None = Field(None, repr=False)
    api_url: BaseUrl = "https://api.dmdata.jp/v2/"
    timeout: Timeout = 20


class OperatorConfig(Section):
    name: Text | None = None
    language: Language = "ja"
    notify: Many[Notify] = ()
    heartbeat_url: SecretUrl | None = Field(None, repr=False)
    blind_after: Duration = timedelta(minutes=30)


def _host(text: str) -> str:
    name = half_width(text).lower().removesuffix(".")
    if not re.fullmatch(r"[a-z0-9_.-]+", name):
        raise ValueError(tr("{text} is not a host name. Write it like keiho.example.com, with no port.", text=text))
    return name


def _network(text: str) -> IPv4Network | IPv6Network:
    try:
        return ip_network(half_width(text), strict=False)
    except ValueError:
        raise ValueError(
            tr("{text} is not an IP address. Write it like 127.0.0.1 or 10.0.0.0/24.", text=text)
        ) from None


def _header(text: str) -> str:
    if not re.fullmatch("[A-Za-z0-9-]+", text):
        raise ValueError(tr("{text} is not the name of a header. Write it like X-Forwarded-User.", text=text))
    return text


class TrustedProxy(Section):
    addresses: Many[Annotated[IPv4Network | IPv6Network, Parsed(_network)]]
    user_header: Annotated[str, Parsed(_header)] | None = None


class WebConfig(Section):
    listen: Annotated[tuple[str, int], Parsed(parse_listen)] | None = None
    token: Token | None = Field(None, repr=False)
    hosts: Many[Annotated[str, Parsed(_host)]] = ()
    trusted_proxy: TrustedProxy | None = None

    @property
    def user_header(self) -> str | None:
        return self.trusted_proxy.user_header if self.trusted_proxy else None

    @property
    def host(self) -> str:
        return self.listen[0] if self.listen else "127.0.0.1"

    @property
    def on_loopback(self) -> bool:
        return is_loopback(self.host)


class LogConfig(Section):
    format: Annotated[str, one_of("text", "json")] = "text"
    level: Annotated[str, one_of("debug", "info", "warning", "error")] = "info"


class HistoryConfig(Section):
    keep: Duration = timedelta(days=90)


def _channel_sections() -> dict[str, Any]:
    descriptions = [channel.description for channel in Channel if channel.description.section]
    types = {description.section: description.settings_type() for description in descriptions}
    return {section: (type_, Field(default_factory=type_, repr=False)) for section, type_ in types.items()}


if TYPE_CHECKING:
    _ChannelSections = Section
else:
    _ChannelSections = create_model("ChannelSections", __base__=Section, **_channel_sections())


class ConfigFile(_ChannelSections):
    """Each channel adds its own section to these, and reads it through `Config.settings_of`."""

    rules: Text | None = None
    templates: Text | None = None
    database: Annotated[str, Parsed(_database)] = Field("sqlite:///keiho.db", repr=False)
    ca_file: Text | None = None
    proxy: ProxyUrl | None = Field(None, repr=False)
    no_proxy: Many[Annotated[str, Parsed(half_width)]] = ()
    feed: FeedConfig = Field(default_factory=FeedConfig)
    dmdata: DmdataConfig = Field(default_factory=DmdataConfig)
    operator: OperatorConfig = Field(default_factory=OperatorConfig)
    web: WebConfig = Field(default_factory=WebConfig)
    log: LogConfig = Field(default_factory=LogConfig)
    history: HistoryConfig = Field(default_factory=HistoryConfig)


@dataclass(frozen=True)
class Config:
    """The file's settings, with what is known about the file itself."""

    file: ConfigFile = field(default_factory=ConfigFile)
    document: Document | None = field(default=None, repr=False)
    unset: Mapping[Location, str] = field(default_factory=dict)  # keys whose ${NAME} has no value

    @property
    def path(self) -> Path | None:
        return self.document.path if self.document else None

    def resolve(self, name: str) -> Path:
        return (self.path.parent if self.path else Path()).absolute() / Path(name.replace("\\", "/")).expanduser()

    def _folder(self, setting: str | None, usual: str) -> Path | None:
        if setting:
            return self.resolve(setting)
        # Path.is_dir raises when the folder is on a share that is down.
        return self.resolve(usual) if self.path and os.path.isdir(self.resolve(usual)) else None  # noqa: PTH112

    @cached_property
    def rules(self) -> Path | None:
        """Settled once, so that a folder which vanishes later is an error and not a wish for the default team."""
        return self._folder(self.file.rules, "rules")

    @property
    def templates(self) -> Path | None:
        return self._folder(self.file.templates, "templates")

    @property
    def database(self) -> str:
        self.require("database")
        scheme, _, rest = self.file.database.partition("://")
        return (
            f"sqlite:///{self.resolve(rest.removeprefix('/'))}"
            if scheme == "sqlite"
            else f"postgresql+psycopg://{rest}"
        )

    @property
    def operator_targets(self) -> list[Target]:
        notify = enumerate(self.file.operator.notify)
        return [target for index, entry in notify for target in entry.targets(self.line("operator", "notify", index))]

    @property
    def language_of_causes(self) -> str:
        """An error that is kept, to be quoted to the operator later, is worded in their language from the start."""
        return self.file.operator.language if self.file.operator.notify else current()

    def require(self, *location: str) -> None:
        """Raises if the setting names an unset variable, for one whose default must never stand in."""
        name = self.unset.get(location)
        if name:
            message = tr(
                "${{{variable}}} is not set. Set it in the environment or keiho-secrets.env, or remove this line.",
                variable=name,
            )
            raise ProblemsError(self.problem(location, message))

    def settings_of(self, channel: Channel) -> Settings[Any]:
        section = channel.description.section
        unset = {at[1:]: variable for at, variable in self.unset.items() if at[:1] == (section,)}
        return Settings(section, getattr(self.file, section) if section else None, unset, self.resolve, self.problem)

    def line(self, *location: str | int) -> int | None:
        return self.document.line_of(location) if self.document else None

    def problem(self, location: Location, message: str, gravity: Gravity = Gravity.ERROR) -> Problem:
        return Problem(self.path or DEFAULT_FILE, self.line(*location), message, gravity)


def config_in(folder: Path) -> Path | None:
    usual = folder / DEFAULT_FILE
    return next((path for path in (usual, usual.with_suffix(".yml")) if path.exists()), None)


def load_config(path: Path | None, environment: Mapping[str, str] = os.environ) -> Config:
    """Read `path`, or else ./config.yaml, or else take the defaults. Raises ProblemsError."""
    path = path or config_in(Path())
    if path is None:
        use_network_of(Config())
        return Config()
    document = read_yaml(path.absolute())
    config = config_from(document, environment, read_secrets(document.path.parent))
    use_network_of(config)
    return config


def use_network_of(config: Config) -> None:
    """The proxy and the authorities hold for the whole process."""
    file = config.file
    tls.trust(config.resolve(file.ca_file) if file.ca_file else None)
    proxies.use(file.proxy, file.no_proxy)


def config_from(document: Document, environment: Mapping[str, str], kept_secrets: Mapping[str, str]) -> Config:
    """Read a config without putting any of it to use. Raises ConfigError."""
    variables = {**kept_secrets, **{name: value for name, value in environment.items() if value}}
    unset: dict[Location, str] = {}
    file = validate(document, ConfigFile, _expand(document.data, (), variables, unset) or {})
    check_keys(document, ConfigFile, [location for location in unset if location])
    if file:
        host = urlsplit(file.feed.base_url).hostname or ""
        if file.feed.interval < JMA_INTERVAL and f".{host}".rstrip(".").endswith(".jma.go.jp"):
            message = tr("JMA's feed changes once a minute. Write {seconds} or more.", seconds=JMA_INTERVAL)
            document.report(("feed", "interval"), message)
        if file.dmdata.model_fields_set and not file.dmdata.api_key and ("dmdata", "api_key") not in unset:
            document.report(("dmdata",), tr("dmdata.api_key is missing."))
    if file is None or errors(document.problems):
        raise ConfigError(document)
    return Config(file, document, unset)


class ConfigError(ProblemsError):
    def __init__(self, document: Document) -> None:
        super().__init__(*document.problems)
        self.document = document


def _expand(value: Any, at: Location, environment: Mapping[str, str], unset: dict[Location, str]) -> Any:
    """Fill in ${NAME}, after parsing so that no value can become YAML. A key whose variable is unset is left out."""
    if isinstance(value, str):
        missing = [name for name in VARIABLE.findall(value) if not environment.get(name)]
        if missing:
            unset[at] = missing[0]
        return VARIABLE.sub(lambda variable: environment.get(variable[1], ""), value)
    if isinstance(value, list):
        known = len(unset)
        items = [_expand(item, (*at, index), environment, unset) for index, item in enumerate(value)]
        lacking = {key[: len(at) + 1] for key in islice(reversed(unset), len(unset) - known)}
        return [item for index, item in enumerate(items) if (*at, index) not in lacking]
    if isinstance(value, dict):
        expanded = {key: _expand(item, (*at, key), environment, unset) for key, item in value.items()}
        # A section whose every line is commented out is no mistake.
        return {
            key: item
            for key, item in expanded.items()
            if (*at, key) not in unset and item != [] and (at or item is not None)
        }
    return value
