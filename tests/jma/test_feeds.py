"""A feed is one record, and the rest of the code goes by what that says."""

import ast
from pathlib import Path

import bot
from bot.families import TYPES
from bot.insight.health import CAUGHT_UP, FEEDS
from bot.jma import feeds
from bot.model import telegram_types

ROOT = Path(bot.__file__).parent
# A family says on which feed each of its telegrams comes, and the demo plays JMA's server.
MAY_NAME_A_FEED = {"feeds.py", "telegram_types.py", "families", "demo"}
CONSTANTS = {name for name, value in vars(telegram_types).items() if isinstance(value, str) and value in feeds.BY_NAME}


def mentions(source):
    """Each feed that the source names, by its constant or in a string."""
    names = {name for feed in feeds.ALL for name in (feed.name, feed.long_name)}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.alias) and node.name in CONSTANTS:
            yield node.name
        elif isinstance(node, ast.Attribute) and node.attr in CONSTANTS:
            yield node.attr
        elif (
            isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value.removesuffix(".xml") in names
        ):
            yield node.value


def test_no_file_outside_names_a_feed():
    outside = (path for path in ROOT.rglob("*.py") if MAY_NAME_A_FEED.isdisjoint(path.relative_to(ROOT).parts))
    assert [(path.name, name) for path in outside for name in mentions(path.read_text("utf-8"))] == []


def test_each_way_of_naming_a_feed_is_found():
    source = 'from types import QUAKE_FEED\nread(types.URGENT_FEED, "eqvol", "regular_l.xml", extra="forbid")'
    assert sorted(mentions(source)) == ["QUAKE_FEED", "URGENT_FEED", "eqvol", "regular_l.xml"]


def test_every_type_of_telegram_comes_on_a_known_feed_and_the_snapshot_on_its_own():
    assert {type_.feed for type_ in TYPES.values()} == set(feeds.BY_NAME)
    assert {type_.feed for type_ in TYPES.values() if type_.snapshot} == {feeds.SNAPSHOTS.name}


def test_the_keys_that_released_databases_hold_are_still_those_in_use(world):
    world.team(rules=[{"match": {"min_severity": "warning"}}, {"match": {"min_intensity": 4}}])
    world.start().poll()
    with world.bot.engine.step() as (step, _):
        stored = [sorted(step.ledger.keys(shelf)) for shelf in (FEEDS, CAUGHT_UP)]
    assert stored == [["eqvol", "extra", "regular"], ["", "eqvol"]]
