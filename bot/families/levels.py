"""What Japan's alert levels 4 and 5 mean, for readers who did not grow up with them. Many telegrams do not say."""

from bot.model.kinds import Kind, Severity
from bot.model.words import Words

_ORDERS = "Evacuation orders come from the municipality, and Keiho does not see them."
_BY_LEVEL = {
    4: f"From Keiho: in Japan's alert levels, 4 means that everyone should leave dangerous places. {_ORDERS}",
    5: (
        "From Keiho: in Japan's alert levels, 5 means that lives are in danger. Protect yourself at once, on an "
        "upper floor or in a safer place nearby if it is too late to leave."
    ),
}
_WITHOUT_A_LEVEL = (
    "From Keiho: an emergency warning is JMA's highest. It means that you should act at once to protect your life."
)


def meaning(kind: Kind, words: Words) -> str:
    if not words.english:
        return ""
    return _BY_LEVEL.get(kind.level or 0) or (_WITHOUT_A_LEVEL if kind.severity is Severity.EMERGENCY else "")
