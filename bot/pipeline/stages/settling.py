"""The record of the stage that each site is in, whoever has been told. Only this module writes it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime

from bot.messages.words import WORDS
from bot.model.stages import SiteKey, StageMove, Standing
from bot.pipeline.identities import TEAMS
from bot.pipeline.knowledge import Knowledge
from bot.pipeline.ledger import Ledger, Owner, Shelf
from bot.pipeline.stages.judging import Judge, TeamStages
from bot.rules.teams import Team
from bot.state.sheets import State


@dataclass(frozen=True, slots=True)
class _Settled:
    name: str  # This is the last stage that was known.
    in_doubt: bool = False


@dataclass(frozen=True)
class _Record:
    sites: dict[str, _Settled] = field(default_factory=dict)  # A site that is known to be normal is left out.


_SETTLED: Shelf[_Record] = Shelf("stages", _Record, Owner.TEAM, often_read=True)
_DOUBTS: Shelf[dict[str, datetime]] = Shelf("stage_doubts", dict[str, datetime], Owner.TEAM)


def stored_key(key: SiteKey) -> str:
    return "\t".join(key)


def _site_key(stored: str) -> SiteKey:
    label, _, address = stored.partition("\t")
    return label, address


def present(team: Team, state: State, ledger: Ledger, knowledge: Knowledge, now: datetime) -> TeamStages | None:
    """Return the stage of each of the team's sites, or None if it has none. This changes nothing."""
    if team.stages is None or not team.stages.sites:
        return None
    team_id = next((id_ for id_, known in ledger.items(TEAMS) if known.team.name == team.name), team.name)
    return judged(Judge(team.stages, team.language, state, ledger, knowledge, now), ledger, team_id)


def judged(judge: Judge, ledger: Ledger, team_id: str) -> TeamStages:
    last_known = {_site_key(key): settled.name for key, settled in _stored(ledger, team_id).items()}
    return judge.judge(last_known, ledger.get(_DOUBTS.of(team_id)) or {})


def _stored(ledger: Ledger, team_id: str) -> Mapping[str, _Settled]:
    return (ledger.get(_SETTLED.of(team_id)) or _Record()).sites


def keep_doubts(ledger: Ledger, team_id: str, doubts: Mapping[str, datetime]) -> None:
    if doubts:
        ledger.put(_DOUBTS.of(team_id), "", dict(doubts))
    else:
        ledger.remove(_DOUBTS.of(team_id))


def settle(
    ledger: Ledger, team: Team, team_id: str, sites: Mapping[SiteKey, Standing], now: datetime
) -> list[StageMove]:
    """Store each site's stage, and return the moves. A site that is not among `sites` is gone."""
    before = _stored(ledger, team_id)
    ordinary = team.stages.ordinary_at(now) if team.stages else ""
    after: dict[str, _Settled] = {}
    for key, standing in sites.items():
        was = before.get(stored_key(key))
        if standing.known:
            settled = None if standing.ordinary else _Settled(standing.name)
        else:
            settled = was if standing.in_passing else _Settled(was.name if was else ordinary, in_doubt=True)
        if settled:
            after[stored_key(key)] = settled
    if after == before:
        return []
    if after:
        ledger.put(_SETTLED.of(team_id), "", _Record(after))
    else:
        ledger.remove(_SETTLED.of(team_id))
    return list(_moves(team, before, after, sites, ordinary, now))


def _moves(
    team: Team,
    before: Mapping[str, _Settled],
    after: Mapping[str, _Settled],
    sites: Mapping[SiteKey, Standing],
    ordinary: str,
    now: datetime,
) -> Iterator[StageMove]:
    for stored in {**before, **after}:
        was = before.get(stored)
        if was == after.get(stored):
            continue
        previous = ordinary if was is None else WORDS[team.language]["stage_unknown"] if was.in_doubt else was.name
        key = _site_key(stored)
        yield StageMove(team.name, *key, sites.get(key, Standing("", "", 0)), previous, now)
