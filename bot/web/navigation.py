"""The links at the top of every screen. Each area adds its own."""

from collections.abc import Callable
from dataclasses import dataclass

from flask import Blueprint, current_app, request

from bot.language import tr
from bot.web.access import viewer
from bot.web.instance import attached
from bot.web.links import link


@dataclass(frozen=True, slots=True)
class Entry:
    endpoint: str
    label: str  # marked with `later`
    position: int
    is_shown: Callable[[], bool] = lambda: True
    keeps_team: bool = False  # whether the link carries on the present `?team=`


@dataclass(frozen=True, slots=True)
class Tab:
    label: str
    url: str
    is_current: bool


def add(blueprint: Blueprint, entry: Entry) -> None:
    blueprint.record_once(lambda state: state.app.extensions.setdefault("navigation", []).append(entry))


def tabs() -> list[Tab]:
    if not attached() or viewer().role is None:
        return []
    entries: list[Entry] = sorted(current_app.extensions["navigation"], key=lambda entry: entry.position)
    teams = request.args.getlist("team")
    return [
        Tab(
            tr(entry.label),
            link(entry.endpoint, team=teams if entry.keeps_team else None),
            entry.endpoint.rpartition(".")[0] in request.blueprints,
        )
        for entry in entries
        if entry.is_shown()
    ]
