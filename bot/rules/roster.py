"""What a team watches, in a form that can be stored. The record needs it, since rules and lists change."""

import zlib
from collections import defaultdict
from dataclasses import dataclass
from hashlib import sha256
from weakref import WeakKeyDictionary

from pydantic import TypeAdapter

from bot.families import family_of
from bot.model.reports import Alert
from bot.rules.sites import Site
from bot.rules.teams import Rule, Team


@dataclass(frozen=True, slots=True)
class ListedSite:
    label: str
    address: str
    towns: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Scope:
    """The places of some rules, and the kinds that they ask for there. This is a stored format."""

    kinds: tuple[str, ...]
    sites: tuple[ListedSite, ...]
    towns: tuple[str, ...] | None  # These are watched for their own sake. None is all Japan but `except_towns`.
    except_towns: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Roster:
    digest: str
    packed: bytes


_SCOPES = TypeAdapter(list[Scope])
_made: WeakKeyDictionary[Team, Roster] = WeakKeyDictionary()  # A reload keeps the teams that have not changed.


def site_key(site: Site | ListedSite) -> str:
    return sha256(f"{site.label}\t{site.address}".encode()).hexdigest()[:12]


def kind_key(alert: Alert) -> str:
    """Derived alerts share a few kinds, and a rule asks for one by its topic."""
    return alert.topic if alert.kind.derived else alert.kind.key


def roster_of(team: Team) -> Roster:
    if team not in _made:
        alike: dict[object, list[Rule]] = defaultdict(list)
        for rule in team.rules:
            alike[rule.sites, rule.in_sight, rule.selection.except_areas].append(rule)
        text = _SCOPES.dump_json([_scope(rules) for rules in alike.values()])
        _made[team] = Roster(sha256(text).hexdigest(), zlib.compress(text))
    return _made[team]


def unpack_roster(packed: bytes) -> list[Scope]:
    return _SCOPES.validate_json(zlib.decompress(packed))


def _scope(rules: list[Rule]) -> Scope:
    """The rules all watch the same places."""
    rule = rules[0]
    left_out = rule.selection.except_areas
    kinds = tuple(sorted({key for one in rules for key in _kind_keys(one)}))
    listed = (ListedSite(site.label, site.address, tuple(sorted(site.place.towns - left_out))) for site in rule.sites)
    sites = tuple(sorted(listed, key=lambda site: (site.towns, site.label, site.address)))
    if rule.in_sight is None:
        return Scope(kinds, sites, None, tuple(sorted(left_out)))
    towns = (code for code in rule.in_sight - left_out if len(code) == 7 and code not in rule.sites_by_town)
    return Scope(kinds, sites, tuple(sorted(towns)))


def _kind_keys(rule: Rule) -> set[str]:
    """A warning that grows into a kind which the rule does not name has not ended, so the worse kinds count too."""
    worse = (step for kind in rule.kinds for step in family_of(kind).ladder(kind) if step.severity > kind.severity)
    return {kind.key for kind in (*rule.kinds, *worse)} | rule.selection.topics
