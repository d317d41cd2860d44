"""The note for hours in which a team would not be told of a tsunami warning or a level 5."""

from collections.abc import Iterator

from bot.families import KINDS, family_of
from bot.language import listing, tr
from bot.model.kinds import Kind, Severity
from bot.rules.coverage import Coverage
from bot.rules.teams import Rule

_AT_MOST = 3  # kinds named in one note


def held_warnings(rule: Rule, coverage: Coverage) -> Iterator[str]:
    """It is only a note, since a site that is empty at night may want just that."""
    if not (rule.quiet_hours or rule.active) or not rule.selection.wants_beginnings:
        return
    admitted = (kind for kind in KINDS if _cannot_wait(kind) and rule.selection.admits(kind))
    gaps = {kind: coverage.first_silence(rule, kind, _urgency(kind)) for kind in admitted}
    moment = next(filter(None, gaps.values()), None)
    if moment is None:
        return
    kinds = listing([kind.name for kind, gap in gaps.items() if gap == moment][:_AT_MOST])
    if rule.is_active(moment):
        yield tr(
            "its quiet hours would hold {kinds}, at {time} for one. Remove `unless`, whose default lets these through.",
            kinds=kinds,
            time=f"{moment:%H:%M}",
        )
    else:
        yield tr(
            "outside its active hours, as at {time}, no rule would tell of {kinds}. Add one that has no `active`.",
            kinds=kinds,
            time=f"{moment:%m/%d %H:%M}",
        )


def _cannot_wait(kind: Kind) -> bool:
    return kind.is_warning and (family_of(kind).foremost or kind.severity is Severity.EMERGENCY)


def _urgency(kind: Kind) -> Severity:
    return max(kind.severity, Severity.DANGER)
