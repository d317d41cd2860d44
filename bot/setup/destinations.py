"""What the config lacks for the destinations that are in use, and what is wrong in its channels' sections."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from operator import attrgetter

from bot.channels import Channel
from bot.channels.contract import Quota, with_defaults
from bot.delivery import channels
from bot.documents.problems import Gravity, Problem, did_you_mean, either
from bot.documents.reading import Location
from bot.language import tr
from bot.model.clock import system_clock
from bot.model.destinations import Destination
from bot.rules.foremost import foremost_destinations
from bot.rules.matching import Rulebook
from bot.rules.recipients import AddressBook
from bot.rules.teams import Rule, Team
from bot.settings.config import Config


def problems(config: Config) -> Iterator[Problem]:
    if config.path and not config.file.operator.notify:
        message = tr("nobody is told when a token dies or JMA cannot be read. Add operator.notify, as in a rule.")
        yield config.problem(("operator",), message, Gravity.NOTE)
    for channel in Channel:
        yield from channel.description.problems(config.settings_of(channel))


def flaw(config: Config, destination: Destination) -> tuple[str, Gravity] | None:
    """Say why nothing could be sent there, if the config alone shows it."""
    channel, address = destination
    if not channel.description.named:
        lack = channel.description.lack(config.settings_of(channel), address)
        return (lack, Gravity.WARNING) if lack else None
    at = channel.description.settings_at
    names = _names(config, channel)
    if address in names:
        return None
    hint = did_you_mean(address, names, tr("Add it there."))
    message = tr("the config has no {name} under {section}. {hint}", name=address, section=".".join(at), hint=hint)
    return message, Gravity.ERROR


def _names(config: Config, channel: Channel) -> list[str]:
    """Return the destinations that the config names for a channel, with those whose variables are unset."""
    at = channel.description.settings_at
    unset = (str(key[len(at)]) for key in config.unset if is_within(key, at) and key != at)
    return [*attrgetter(".".join(at))(config.file), *unset]


def address_book(config: Config) -> AddressBook:
    names = {channel: frozenset(_names(config, channel)) for channel in Channel if channel.description.named}
    return AddressBook(tuple(config.operator_targets), names)


def acknowledgement_flaw(config: Config, rule: Rule, shares: Iterable[Rule]) -> str:
    """Say why nobody could press the button that the rule asks for, if that is so."""
    in_use = {destination.channel for own in (rule, *shares) for destination in own.destinations}
    if not rule.acknowledge or any(own.description.hears_buttons(config.settings_of(own)) for own in in_use):
        return ""
    needs = either(tr(channel.description.buttons_need) for channel in Channel if channel.can.buttons)
    return tr(
        "rule {rule}: nobody can acknowledge without {needs}, so `then` is always told.", rule=rule.name, needs=needs
    )


def crowded_quotas(config: Config, teams: Collection[Team]) -> Iterator[Problem]:
    """Note each quota that has too many destinations behind it to keep room for a tsunami warning to them all."""
    senders = {channel: with_defaults(sender) for channel, sender in channels.senders(config, system_clock).items()}
    counts: Counter[tuple[Channel, Quota]] = Counter()
    for channel, address in foremost_destinations(Rulebook(teams)):
        quota = senders[channel].quota(address)
        if quota:
            counts[channel, quota] += 1
    for (channel, quota), count in counts.items():
        if quota.room_kept(count) < count:
            message = tr(
                "{count} destinations that hear of a tsunami share a limit of {sends} messages, so some may get it"
                " up to {seconds} seconds late, or more if they outnumber it. Spread them over accounts or channels.",
                count=count,
                sends=quota.sends,
                seconds=int(quota.span.total_seconds()),
            )
            yield config.problem((channel.description.section,), message, Gravity.NOTE)


def settings_at(destination: Destination) -> Location:
    """Return the path, in the config, of what this destination needs."""
    description = destination.channel.description
    return (*description.settings_at, destination.address) if description.named else description.settings_at


def is_within(location: Location, path: Location) -> bool:
    """An empty path is that of a channel with no settings, so nothing is within it."""
    return bool(path) and location[: len(path)] == path
