"""Some services switch an unused destination off, so Keiho posts to such a destination once a month."""

from datetime import datetime, timedelta
from uuid import uuid4

import sqlalchemy as sa

from bot.model.clock import JST
from bot.model.destinations import Destination
from bot.model.letters import Letter, Purpose
from bot.pipeline.ledger import Owner, Shelf
from bot.pipeline.step import Step
from bot.rules.teams import Team
from bot.settings.config import Config
from bot.store import outbox

# This holds about when each destination last got a message. The history may be kept for less than a month.
LAST_USED: Shelf[datetime] = Shelf("last_used", datetime, Owner.KEIHO)

_OFFICE_HOURS = range(10, 17)
_LONGEST_WAIT_FOR_THEM = timedelta(days=4)
_TEXTS = {
    "ja": (
        "【接続確認】Keihoからの定期メッセージです\n\n"
        "通知の設定は、長期間使われないと自動で停止されることがあります。"
        "それを防ぐため、通知が1か月なかったときにお送りしています。\n"
        "気象情報ではありません。対応は不要です。"
    ),
    "en": (
        "[Connection check] A routine message from Keiho\n\n"
        "A connection that is long unused may be switched off, so Keiho sends this after a month with no message.\n"
        "It says nothing about the weather, and needs no action."
    ),
}


def post_where_idle(step: Step, connection: sa.Connection, config: Config) -> None:
    users = {target.destination: step.pipeline.operator for target in config.operator_targets}
    users |= {target.destination: team for team in step.rulebook.teams.values() for target in team.targets()}
    for destination, team in users.items():
        every = destination.channel.can.keep_alive
        if every is None:
            continue
        last_used = step.ledger.get(LAST_USED, str(destination))
        if last_used is None or outbox.delivered_since(connection, str(destination), last_used):
            step.ledger.put(LAST_USED, str(destination), step.now)
        elif _is_time(step.now, last_used + every):
            outbox.add_letters(connection, [_letter(team, destination, step.now)], step.now)
            step.ledger.put(LAST_USED, str(destination), step.now)


def _is_time(now: datetime, due: datetime) -> bool:
    local = now.astimezone(JST)
    at_work = local.weekday() < 5 and local.hour in _OFFICE_HOURS
    return now >= (due if at_work else due + _LONGEST_WAIT_FOR_THEM)


def _letter(team: Team, destination: Destination, now: datetime) -> Letter:
    text = _TEXTS[team.language]
    return Letter(uuid4().hex, team.name, destination, Purpose.TEST, now, text.partition("\n")[0], text, team.language)
