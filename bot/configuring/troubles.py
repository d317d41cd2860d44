"""Where Keiho's own troubles go: the config's `operator` section."""

from collections.abc import Iterator, Mapping, Sequence

from bot.channels import Channel
from bot.configuring.connections import Connection, addresses_in, connections_in
from bot.configuring.draft import WHOLE_FORM, ConfigDraft, FormError, reading
from bot.language import tr
from bot.model.destinations import Destination

_NOTIFY = ("operator", "notify")
_HEARTBEAT = ("operator", "heartbeat_url")


def field_of(connection: Connection) -> str:
    """A named destination is a box to tick, and any other connection takes a line of addresses."""
    return f"to_{connection.channel}_{connection.name}"


def fields_for(destinations: Sequence[Destination]) -> dict[str, str]:
    values: dict[str, list[str]] = {}
    for destination in destinations:
        values.setdefault(field_of(Connection.to(destination)), []).append(destination.address)
    return {field: ", ".join(addresses) for field, addresses in values.items()}


def values_of(draft: ConfigDraft) -> dict[str, str]:
    config = draft.config()
    told = fields_for([target.destination for target in config.operator_targets])
    return told | {"operator_language": config.file.operator.language}


def has_heartbeat(draft: ConfigDraft) -> bool:
    return bool(draft.written(*_HEARTBEAT))


def fill_in(draft: ConfigDraft, form: Mapping[str, str]) -> None:
    """Raises FormError."""
    chosen = list(_chosen(draft, form))
    if not chosen:
        raise FormError({WHOLE_FORM: tr("Choose at least one, or nobody will know when warnings stop arriving.")})
    entries = list(_entries(draft, chosen))
    draft.put(_NOTIFY, entries)
    draft.put_or_remove(("operator", "language"), form.get("operator_language", ""), "operator_language")
    if form.get("heartbeat"):
        draft.put_secret(_HEARTBEAT, form["heartbeat"], "HEARTBEAT_URL", "heartbeat")
    elif form.get("forget_heartbeat"):
        draft.remove(_HEARTBEAT)


def _chosen(draft: ConfigDraft, form: Mapping[str, str]) -> Iterator[Destination]:
    for connection in connections_in(draft):
        field = field_of(connection)
        if form.get(field):
            with reading(field):
                addresses = [connection.name] if connection.name else addresses_in(form[field], connection.channel)
            yield from (Destination(connection.channel, address) for address in addresses)


def _entries(draft: ConfigDraft, chosen: list[Destination]) -> Iterator[object]:
    """An entry that is still wanted stays as it was written, and one that is cut down keeps its mentions."""
    written = draft.written(*_NOTIFY) or []
    entries = draft.config().file.operator.notify
    as_written = written if isinstance(written, list) else [written]
    wanted = {*chosen, Destination(Channel.CONSOLE)}  # The form does not offer the console, and so cannot drop it.
    told: set[Destination] = set()
    for index, entry in enumerate(entries):
        own = [target.destination for target in entry.targets()]
        told.update(own)
        if wanted.issuperset(own) and len(as_written) == len(entries):
            yield as_written[index]
        else:
            yield from (_entry(destination, entry.mention) for destination in own if destination in wanted)
    yield from (_entry(destination, ()) for destination in chosen if destination not in told)


def _entry(destination: Destination, mentions: Sequence[str]) -> object:
    channel, address = destination
    if not address:
        return channel.value
    return {channel.value: address} | ({"mention": list(mentions)} if mentions and channel.can.mentions else {})
