"""Made-up telegrams about volcanoes. Each function gives a maker, which takes the time."""

from datetime import timedelta

from bot.made_up.builders import leaf, tag
from tests.support.hazard_files import Targeted

HAKONE, ODAWARA, YOKOHAMA = "1438200", "1420600", "1410000"
VOLCANOES = {"315": "箱根山", "314": "富士山", "551": "霧島山（新燃岳）"}
NAMES = {"41": "噴火警報：避難等", "42": "噴火警報：入山規制等", "43": "火口周辺警報：入山規制等", "77": "新しい警報"}


def _kind(element, code, condition=""):
    return tag(element, leaf("Name", NAMES.get(code, "")), leaf("Code", code), leaf("Condition", condition))


def _item(code, places, last=None, condition=""):
    listed = (tag("Area", leaf("Name", VOLCANOES.get(place, "町")), leaf("Code", place)) for place in places)
    return tag("Item", _kind("Kind", code, condition), _kind("LastKind", last) if last else "", tag("Areas", *listed))


def _telegram(code, at, layers, account="", advice="", **fields):
    body = "".join(tag("VolcanoInfo", *items, type=type_) for type_, items in layers.items() if items)
    body += tag("VolcanoInfoContent", leaf("VolcanoActivity", account), leaf("VolcanoPrevention", advice))
    return Targeted(code, "010000", at, "火山", body, schema="volcanology1", **fields)


def warning(level, towns, was=1, volcano="315", **fields):
    """`towns` has each town's code, or its code and the one before."""
    codes = {town: (said + " 45").split() for town, said in towns.items()}
    condition = "継続" if level == was else "引上げ" if level > was else "引下げ"
    layers = {
        "噴火警報・予報（対象火山）": [_item(f"1{level}", [volcano], f"1{was}", condition)],
        "噴火警報・予報（対象市町村の防災対応等）": [
            _item(now, [town], last, "継続" if now == last else "発表") for town, (now, last, *_) in codes.items()
        ],
    }
    return lambda at: _telegram("VFVO50", at, layers, event_id=volcano, **fields)


def eruption(*towns, code="52", event="20260701120000_315", **fields):
    layers = {"噴火速報": [_item(code, ["315"])], "噴火速報（対象市町村等）": [_item(code, towns)]}
    return lambda at: _telegram("VFVO56", at, layers, event_id=event, **fields)


def ashfall(erupted_at, classes, code="VFVO54", **fields):
    layers = {
        "降灰予報（対象火山）": [_item("07", ["315"])],
        "降灰予報（対象市町村等）": [_item(class_, towns) for class_, towns in classes.items()],
    }
    until = erupted_at + timedelta(hours=1 if code == "VFVO54" else 6)
    return lambda at: _telegram(code, at, layers, event_id="315", target=erupted_at, valid_until=until, **fields)


def withdrawal(code, event, **fields):
    return lambda at: _telegram(code, at, {}, event_id=event, info_type="取消", **fields)
