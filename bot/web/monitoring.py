"""What other programs ask for: /healthz, /metrics and /status.json."""

from flask import Blueprint, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import TypeAdapter
from pydantic_core import to_json

from bot.insight import health, push
from bot.insight.status import Status, status
from bot.language import speaking
from bot.store import memory
from bot.telemetry import metrics
from bot.web import languages
from bot.web.access import Need, asked_teams, needs
from bot.web.crowd import in_turn
from bot.web.instance import running

blueprint = Blueprint("monitoring", __name__)

_JSON = "application/json; charset=utf-8"


@blueprint.get("/healthz")
@needs(Need.NOTHING)
def healthz() -> Response:
    instance = running()
    now = instance.clock()
    with instance.database.visit() as connection:
        ledger = memory.load_ledger(connection, [health.FEEDS, health.BASELINE, health.LAST_READ, push.SOCKET])
        condition = health.assess(connection, ledger, now, instance.config.file.feed.interval)
    verdict = "ok" if condition.sound else "stale"
    if not instance.vitals.sound:
        verdict = "failing"
    body = {
        "status": verdict,
        "data_age_seconds": condition.age_seconds(now),
        "leader": instance.database.leading,
        **({"push": condition.socket} if condition.socket else {}),
    }
    return Response(to_json(body), 200 if verdict == "ok" else 503, content_type=_JSON)


@blueprint.get("/metrics")
@needs(Need.OVERSEER)
def prometheus() -> Response:
    return Response(generate_latest(metrics.REGISTRY), content_type=CONTENT_TYPE_LATEST)


@blueprint.get("/status.json")
@needs(Need.READER)
def status_json() -> Response:
    instance, teams = running(), asked_teams()
    with in_turn(), speaking(languages.of_errors()), instance.database.visit() as connection:
        shown = status(connection, teams, instance.clock(), instance.config.file.feed.interval)
    return Response(TypeAdapter(Status).dump_json(shown), content_type=_JSON)
