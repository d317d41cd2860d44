"""The names of events that come in swarms. Rounds, threads and merged letters all group changes by these names."""

from bot.families import family_of
from bot.model.changes import Change


def comes_in_swarms(change: Change) -> bool:
    return family_of(change.alert.kind).swarms


def event_of(change: Change) -> str:
    """Return the name of the event. Topics that differ only after a colon are sides of one event."""
    return f"{change.source.mode} {change.alert.topic.partition(':')[0]}"
