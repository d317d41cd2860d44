"""Adding, changing, testing and removing a connection."""

from collections.abc import Mapping
from dataclasses import dataclass

from flask import Blueprint, abort, flash, request
from flask.typing import ResponseReturnValue

from bot.channels import Channel
from bot.configuring import connections, trials
from bot.configuring.connections import OFFERED, Connection
from bot.configuring.draft import ConfigDraft, FormError, reading
from bot.configuring.first_setup import FirstSetup, Route
from bot.language import listing, tr
from bot.model.destinations import Destination
from bot.rules.sites import SiteList
from bot.settings.config import Config
from bot.telemetry.secrets import redact
from bot.web.access import Need, needs
from bot.web.configuring.changes import changing, current_draft, first_setup, in_setup, typed
from bot.web.configuring.screens import go_to, show
from bot.web.instance import running

_MOST_TESTED = 5


@dataclass(frozen=True, slots=True)
class Listed:
    """A connection as the list of them shows it."""

    connection: Connection
    use: str
    doubts: list[str]
    test_to: str


def add_to(blueprint: Blueprint) -> None:
    blueprint.add_url_rule("/channels/<channel>", view_func=connection, methods=["GET", "POST"])
    blueprint.add_url_rule("/channels/<channel>/test", view_func=test, methods=["POST"])
    blueprint.add_url_rule("/channels/<channel>/remove", view_func=remove, methods=["POST"])


def listing_values() -> dict[str, object]:
    """Return what `connections.html.j2` shows."""
    draft = current_draft()
    config, present = draft.config(), list(connections.connections_in(draft))
    return {
        "connections": [_listed(one, config) for one in present],
        "offered": [channel for channel in OFFERED if Connection(channel) not in present],
    }


def _listed(one: Connection, config: Config) -> Listed:
    if in_setup():
        route = first_setup().choices.route_of(one)
        use, addresses = describe(route), route.addresses if route else ()
    else:
        users = connections.users_of(one, config, running().rulebook.teams.values())
        use = (
            tr("Used for {users}", users=listing(users))
            if users
            else tr("No team sends here yet. Choose it when you edit a team.")
        )
        addresses = tuple(
            to.destination.address for to in config.operator_targets if to.destination.channel is one.channel
        )
    return Listed(one, use, connections.doubts_about(one, config), "".join(addresses[:1]))


def describe(route: Route | None) -> str:
    if route is None:
        return tr("No warnings go here. It can take Keiho's own troubles.")
    parts = []
    if route.addresses:
        parts.append(tr("Hears of every place") if route.name else tr("Every place: {to}", to=listing(route.addresses)))
    if route.column:
        parts.append(tr("Their own sites: those in the column {column}", column=route.column))
    return " / ".join(parts)


@needs(Need.ADMIN)
def connection(channel: str) -> ResponseReturnValue:
    draft = current_draft()
    kind, existing = _asked_for(channel, draft)
    if request.method != "POST":
        return _form(kind, existing, _first_values(kind, existing, draft))
    form = typed()
    try:
        with changing() as draft:
            one = existing or connections.new_connection(draft, kind, form.get("name", ""))
            route = _route(one, form, first_setup().sites()) if in_setup() else None
            connections.fill_in(draft, one, form)
            if in_setup():
                draft.checked()
                _keep_route(first_setup(), one, route)
    except FormError as error:
        return _form(kind, existing, form, error)
    return _back(tr("Saved. Send a test to see that it arrives."))


@needs(Need.ADMIN)
def test(channel: str) -> ResponseReturnValue:
    draft = current_draft()
    one = _asked_for(channel, draft)[1] or abort(404)
    try:
        addresses = [one.name] if one.name else connections.addresses_in(typed().get("to", ""), one.channel)
    except ValueError as error:
        return _back(str(error)[:300], "bad")
    if not 0 < len(addresses) <= _MOST_TESTED:
        return _back(tr("Say where the test is to go, with up to {count} addresses.", count=_MOST_TESTED), "bad")
    for finding in trials.send_test(draft.config(), [Destination(one.channel, address) for address in addresses]):
        to = f"{one.title} {finding.subject.removeprefix(f'{one.channel}:')}"
        if finding.error:
            flash(redact(tr("The test to {to} failed: {reason}", to=to, reason=finding.error))[:400], "bad")
        else:
            flash(tr("The test was sent to {to}. Look there, and make sure that it has arrived.", to=to), "good")
    return _back()


@needs(Need.ADMIN)
def remove(channel: str) -> ResponseReturnValue:
    one = _asked_for(channel, current_draft())[1] or abort(404)
    try:
        with changing() as draft:
            if in_setup():
                _keep_route(first_setup(), one, None)
                if connections.users_of(one, draft.config(), []):
                    draft.remove(("operator", "notify"))  # That step is then asked again.
            connections.disconnect(draft, one, [] if in_setup() else running().rulebook.teams.values())
    except FormError as error:
        return _back(str(error), "bad")
    return _back(tr("Removed, with its secrets."))


def _asked_for(channel: str, draft: ConfigDraft) -> tuple[Channel, Connection | None]:
    """Return the channel, and the connection of it that `?name=` means if that is there already."""
    kind = next((kind for kind in OFFERED if kind == channel), None) or abort(404)
    asked = Connection(kind, request.args.get("name", ""))
    if asked in connections.connections_in(draft):
        return kind, asked
    return abort(404) if asked.name else (kind, None)


def _back(said: str = "", tone: str = "good") -> ResponseReturnValue:
    return go_to("destinations" if in_setup() else "index", said, tone)


def _first_values(kind: Channel, existing: Connection | None, draft: ConfigDraft) -> dict[str, str]:
    if existing is None:
        is_first = not draft.written(*kind.description.settings_at)
        return {"name": "main" if is_first else "", "hears": "all"}
    values = connections.values_of(draft, existing)
    route = first_setup().choices.route_of(existing) if in_setup() else None
    if route is None:
        return values | {"hears": "nothing"}
    hears = "column" if route.column else "all"
    return values | {"addresses": ", ".join(route.addresses), "column": route.column, "hears": hears}


def _form(
    kind: Channel, existing: Connection | None, values: Mapping[str, str], error: FormError | None = None
) -> ResponseReturnValue:
    guide = kind.description.guide
    sites = first_setup().sites() if in_setup() else None
    further = [connections.field_of(blank) for blank in guide.further]
    return show(
        "connection",
        "destinations",
        error,
        channel=kind,
        guide=guide,
        existing=existing,
        values=values,
        field_of=connections.field_of,
        kept=connections.secrets_kept(current_draft(), existing) if existing else set(),
        to_paste=guide.to_paste.read_text("utf-8") if guide.to_paste else "",
        columns=[(heading, heading) for heading in sites.headings] if sites else [],
        further_is_open=any(values.get(field) or (error and field in error.mistakes) for field in further),
    )


def _route(one: Connection, form: Mapping[str, str], sites: SiteList | None) -> Route | None:
    """A named room hears in one of three ways. Any other channel may have both addresses and a column."""
    hears = form.get("hears", "all")
    column = form.get("column", "") if hears == "column" or not one.name else ""
    if (column or hears == "column") and column not in (sites.headings if sites else ()):
        raise FormError({"column": tr("Choose a column of the list.")})
    if one.name:
        addresses = [one.name] if hears == "all" else []
    else:
        with reading("addresses"):
            addresses = connections.addresses_in(form.get("addresses", ""), one.channel)
    return Route(one.channel, one.name, tuple(addresses), column) if addresses or column else None


def _keep_route(setup: FirstSetup, one: Connection, route: Route | None) -> None:
    setup.choices.drop_route(one)
    setup.choices.routes += [route] if route else []
    setup.save()
