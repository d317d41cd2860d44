"""Seismic intensities and long-period classes. JMA gives them no severity, so these are ours."""

from dataclasses import replace

from bot.model.kinds import Kind, Lasts, Severity

NAME = "earthquake"


def _kind(key: str, code: str, name: str, severity: Severity) -> Kind:
    return Kind(key, code, name, NAME, severity, NAME, Lasts.AS_AN_EVENT)


INTENSITIES = {
    code: _kind(f"intensity{code}", code, f"震度{name}", severity)
    for code, name, severity in (
        ("1", "1", Severity.ADVISORY),
        ("2", "2", Severity.ADVISORY),
        ("3", "3", Severity.ADVISORY),
        ("4", "4", Severity.WARNING),
        ("5-", "5弱", Severity.DANGER),
        ("5+", "5強", Severity.DANGER),
        ("6-", "6弱", Severity.EMERGENCY),
        ("6+", "6強", Severity.EMERGENCY),
        ("7", "7", Severity.EMERGENCY),
    )
}
LONG_PERIODS = {
    str(number): _kind(f"long_period{number}", f"L{number}", f"長周期地震動階級{number}", severity)
    for number, severity in enumerate(Severity, 1)
}
LOWER_FIVE = INTENSITIES["5-"]
# A town that JMA's list omits, when the value that it was told cannot be true. That is not intensity 0.
UNREPORTED = _kind("intensity_unreported", "none", "震度の報告なし", Severity.ADVISORY)
# A value that we cannot read passes every threshold.
UNKNOWN = _kind("intensity_unknown", "unknown", "震度不明", Severity.WARNING)

_scale = list(INTENSITIES.values())
SCALE = [UNREPORTED, *_scale[:4], UNKNOWN, *_scale[4:]]
_RANKS = {kind.key: rank for ladder in (SCALE, LONG_PERIODS.values()) for rank, kind in enumerate(ladder)}


def rank(kind: Kind) -> int:
    """Within its own scale. As text, 5+ would sort below 5-."""
    return _RANKS[kind.key]


def presumed_after(earlier: Kind) -> Kind:
    """5弱以上 does not rule out a stronger value that was told earlier, so rules go on selecting it as that."""
    if rank(earlier) <= rank(LOWER_FIVE):
        return LOWER_FIVE
    return replace(LOWER_FIVE, key=earlier.key, severity=earlier.severity)


def stated_rank(kind: Kind) -> int:
    """The rank of what JMA has said, which for a presumed value can be below what rules take it for."""
    return rank(INTENSITIES.get(kind.code, kind))


def is_long_period(kind: Kind) -> bool:
    return kind.key.startswith("long_period")


def intensity(code: str) -> Kind:
    return INTENSITIES.get(code, UNKNOWN)
