"""A connection is what the config holds for a chat room, or for a whole channel such as mail.

Every field of its form is a blank of the channel's guide.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from bot.channels import Channel
from bot.channels.guide import Blank
from bot.configuring.draft import WHOLE_FORM, ConfigDraft, FormError, plain
from bot.documents.problems import Gravity
from bot.documents.reading import SEPARATORS, Location
from bot.language import listing, tr
from bot.model.destinations import Destination
from bot.model.text import fold
from bot.rules.teams import Team
from bot.settings.config import Config
from bot.setup.connecting import place_of

OFFERED = [channel for channel in Channel if channel.description.guide.blanks]


@dataclass(frozen=True, slots=True)
class Connection:
    channel: Channel
    name: str = ""  # It is empty unless the config names the channel's destinations.

    @classmethod
    def to(cls, destination: Destination) -> "Connection":
        return cls(destination.channel, destination.address if destination.channel.description.named else "")

    @property
    def title(self) -> str:
        return tr(self.channel.description.title)

    @property
    def at(self) -> Location:
        return (*self.channel.description.settings_at, *filter(None, [self.name]))

    def place_of(self, blank: Blank) -> Location:
        return place_of(self.channel, self.name, blank)


def connections_in(draft: ConfigDraft) -> Iterator[Connection]:
    for channel in OFFERED:
        written = draft.written(*channel.description.settings_at)
        if not channel.description.named:
            yield from [Connection(channel)] if written else []
        elif isinstance(written, dict):
            yield from (Connection(channel, name) for name in written)


def new_connection(draft: ConfigDraft, channel: Channel, typed_name: str) -> Connection:
    if not channel.description.named:
        return Connection(channel)
    connection = Connection(channel, fold(typed_name))
    if not re.fullmatch(r"\w[\w・-]{0,40}", connection.name):
        raise FormError({"name": tr("Give it a short name of letters, digits, - and _.")})
    if connection in connections_in(draft):
        raise FormError({"name": tr("There is already one called {name}.", name=connection.name)})
    return connection


def field_of(blank: Blank) -> str:
    return blank.variable.lower()


def values_of(draft: ConfigDraft, connection: Connection) -> dict[str, str]:
    """Return what its form shows, which is never a secret."""
    blanks = (blank for blank in connection.channel.description.guide.all_blanks if not blank.secret)
    return {field_of(blank): str(draft.written(*connection.place_of(blank)) or "") for blank in blanks}


def secrets_kept(draft: ConfigDraft, connection: Connection) -> set[str]:
    """Return the fields of the secrets that it has. Left empty, such a field keeps its secret."""
    blanks = connection.channel.description.guide.all_blanks
    if isinstance(draft.written(*connection.at), str) and connection.name:
        return {field_of(blanks[0])}
    return {field_of(blank) for blank in blanks if blank.secret and draft.written(*connection.place_of(blank))}


def fill_in(draft: ConfigDraft, connection: Connection, form: Mapping[str, str]) -> None:
    """Raises FormError."""
    blanks = connection.channel.description.guide.all_blanks
    _refuse_gaps(draft, connection, form)
    bare = draft.written(*connection.at)
    is_changed = any(form.get(field_of(blank)) for blank in blanks)
    if is_changed and connection.name and blanks[0].key and isinstance(bare, str):  # It was written as its URL alone.
        draft.put(connection.at, {blanks[0].key: bare})
    chosen = {form.get(field_of(blank)) for blank in blanks if blank.choices}
    for blank in blanks:
        field, at = field_of(blank), connection.place_of(blank)
        if blank.only_with and chosen.isdisjoint(blank.only_with):
            draft.remove(at)
        elif not blank.secret:
            draft.put_or_remove(at, form.get(field, ""), field)
        elif form.get(field):
            draft.put_secret(at, form[field], blank.variable, field)
        elif form.get(f"forget_{field}"):
            draft.remove(at)


def _refuse_gaps(draft: ConfigDraft, connection: Connection, form: Mapping[str, str]) -> None:
    blanks = connection.channel.description.guide.all_blanks
    is_new = connection not in connections_in(draft)
    shown = values_of(draft, connection)
    empty = {field_of(blank) for blank in blanks if not form.get(field_of(blank))}
    needed = {field_of(blank) for blank in blanks if not blank.optional and (is_new or shown.get(field_of(blank)))}
    mistakes = dict.fromkeys(needed & empty, tr("Fill this in."))
    # Otherwise whoever may edit could have a secret, which they cannot read, sent to a server of their own.
    if any(form.get(field_of(blank), "") != shown[field_of(blank)] for blank in blanks if blank.steers_secrets):
        kept = (field for field in secrets_kept(draft, connection) & empty if not form.get(f"forget_{field}"))
        mistakes |= dict.fromkeys(kept, tr("Enter this again, since it would now be sent elsewhere or otherwise."))
    if mistakes:
        raise FormError(mistakes)


def users_of(connection: Connection, config: Config, teams: Iterable[Team]) -> list[str]:
    users = [team.name for team in teams if connection in {Connection.to(to.destination) for to in team.targets()}]
    is_operators = connection in {Connection.to(target.destination) for target in config.operator_targets}
    return [*users, tr("Keiho's own troubles")] if is_operators else users


def disconnect(draft: ConfigDraft, connection: Connection, teams: Iterable[Team]) -> None:
    """Raises FormError if anything is still sent through it."""
    users = users_of(connection, draft.config(), teams)
    if users:
        message = tr("It is not removed, since it is still used for {users}. Change that first.", users=listing(users))
        raise FormError({WHOLE_FORM: message})
    draft.remove(connection.at)
    for blank in connection.channel.description.guide.all_blanks:
        draft.remove(connection.place_of(blank))


def doubts_about(connection: Connection, config: Config) -> list[str]:
    """Say what is likely to keep it from working, though the config loads."""
    unset = [name for at, name in config.unset.items() if at[: len(connection.at)] == connection.at]
    doubts = [tr("${{{variable}}} has no value. Enter it here.", variable=name) for name in unset]
    numbers = config.document.line_numbers if config.document else {}
    own_lines = {line for at, line in numbers.items() if at[: len(connection.at)] == connection.at}
    problems = connection.channel.description.problems(config.settings_of(connection.channel))
    return doubts + [p.message for p in problems if p.line in own_lines and p.gravity is not Gravity.NOTE]


def addresses_in(text: str, channel: Channel) -> list[str]:
    """Read the addresses that were typed in one field. Raises ValueError."""
    parts = (part.strip() for part in re.split(f"[{SEPARATORS}]", text))
    words = (word for part in parts for word in ([part] if "<" in part else part.split()))
    return list(dict.fromkeys(channel.description.address(plain(word)) for word in words))
