"""What a team's rows come to: each alert with its places, each instruction, and each quake."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from bot.families import family_of
from bot.insight.overview.alerts import Instruction, ShownAlert, in_one_language
from bot.insight.overview.rows import Row
from bot.model.family import Setting
from bot.model.words import Words

_Seen = list[tuple[ShownAlert, Row]]


@dataclass(frozen=True, slots=True)
class Finding:
    """One alert, and all the places that have it."""

    name: str
    alert: ShownAlert  # This is the heaviest instance.
    rows: tuple[Row, ...]
    as_of: datetime | None  # This is the oldest, if any of them is not known to be in force now.
    call: str  # This is what its family says that people must do.
    particulars: tuple[tuple[tuple[str, ...], int], ...]  # Each set of facts comes with its number of places.
    aside: str = ""


@dataclass(frozen=True, slots=True)
class Shock:
    """One event of a family that swarms, such as a quake."""

    key: str
    at: datetime
    about: tuple[str, ...]  # The first line says when it was.
    findings: tuple[Finding, ...]
    further: tuple[Finding, ...]  # These are on any second scale, such as that of long-period motion.


def findings(rows: Sequence[Row], words: Words) -> list[Finding]:
    """The worst is first. A whole swarm gives one, its strongest, so that it pushes no warning out of sight."""
    by_name: dict[str, _Seen] = defaultdict(list)
    for row in rows:
        for alert in row.here.alerts:
            by_name[alert.name].append((alert, row))
    distinct: dict[str, Finding] = {}
    for finding in _worst_first([_finding(name, seen, words) for name, seen in by_name.items()]):
        distinct.setdefault(finding.alert.hazard if finding.alert.swarms else finding.name, finding)
    return list(distinct.values())


def _finding(name: str, seen: _Seen, words: Words, aside: str = "") -> Finding:
    seen = sorted(seen, key=lambda pair: pair[0].weight, reverse=True)
    lead = seen[0][0]
    family = family_of(lead.change.alert.kind)
    facts_of = {alert: family.particulars(alert.change.alert, words) for alert in dict(seen)}
    counts: dict[tuple[str, ...], int] = defaultdict(int)
    for alert, _ in seen:
        counts[facts_of[alert]] += 1
    return Finding(
        name,
        lead,
        tuple(dict.fromkeys(row for _, row in seen)),
        min((alert.as_of for alert in facts_of if alert.as_of), default=None),
        family.call_to_act(lead.change.alert, words),
        tuple((facts, count) for facts, count in counts.items() if facts),
        aside,
    )


def _worst_first(found: list[Finding]) -> list[Finding]:
    return sorted(found, key=lambda finding: finding.alert.weight, reverse=True)


def instructions(rows: Sequence[Row], words: Words) -> list[tuple[Instruction, int]]:
    """Each instruction once, with its number of places. The one for the gravest alert is first."""
    by_text: dict[str, list[Instruction]] = defaultdict(list)
    for row in rows:
        for instruction in row.instructions:
            by_text[instruction.text].append(instruction)
    found = []
    for alike in by_text.values():
        gravest = max(alike, key=lambda instruction: instruction.weight)
        if any(instruction.cause != gravest.cause for instruction in alike):
            gravest = replace(gravest, cause=words.say("site_kinds", kinds=gravest.cause))
        found.append((gravest, len(alike)))
    return sorted(found, key=lambda pair: pair[0].weight, reverse=True)


def shocks(rows: Sequence[Row], setting: Setting) -> list[Shock]:
    """The strongest is first, and the others follow from the latest back."""
    wanted = frozenset[str]().union(*(row.here.wanted_shocks for row in rows))
    by_key: dict[str, _Seen] = defaultdict(list)
    for row in rows:
        for alert in row.here.shocks:
            by_key[alert.occasion[0]].append((alert, row))
    found = [_shock(key, seen, setting) for key, seen in by_key.items() if key in wanted]
    strongest = max(found, key=lambda shock: shock.findings[0].alert.weight, default=None)
    return sorted(found, key=lambda shock: (shock is strongest, shock.at), reverse=True)


def _shock(key: str, seen: _Seen, setting: Setting) -> Shock:
    # A site in a split city counts once on each scale, by its heaviest, which comes first.
    heaviest: dict[tuple[Row, str], ShownAlert] = {}
    for alert, row in seen:
        heaviest.setdefault((row, alert.change.alert.topic), alert)
    by_name: dict[str, _Seen] = defaultdict(list)
    for (row, _), alert in heaviest.items():
        by_name[alert.name].append((alert, row))
    family = family_of(seen[0][0].change.alert.kind)
    found = []
    for name, alike in by_name.items():
        wording = family.word([alike[0][0].change], setting)
        # The note is the time, which the card gives once.
        found.append(_finding(name.removesuffix(wording.note), alike, setting.words, wording.aside))
    own = [finding for finding in _worst_first(found) if finding.alert.change.alert.topic == key]
    further = [finding for finding in _worst_first(found) if finding.alert.change.alert.topic != key]
    newest = max(heaviest.values(), key=lambda alert: (alert.change.alert.topic == key, alert.change.source.sent_at))
    about = map(in_one_language, family.word([newest.change], setting).about)
    return Shock(key, newest.occasion[1], tuple(about), tuple(own or further), tuple(further if own else ()))
