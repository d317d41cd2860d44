"""From what a form has sent to the new text of the file."""

from typing import Any

from bot.documents.rewriting import YamlText
from bot.editing import following
from bot.editing.confinement import own_list
from bot.jma import areas
from bot.language import tr
from bot.rules.sites import SiteList, choosing
from bot.web.places import Choice
from bot.web.teams.fields import Sent, as_list
from bot.web.teams.opened import Opened
from bot.web.teams.parts import Part

FORM = "f"  # Every field's name starts with this.


def changed(team: Opened, part: Part, index: int | None, sent: Sent, uploaded: SiteList | None) -> YamlText:
    """Raises ProblemsError."""
    file = YamlText(team.place.path, team.content)
    before, action = file.data, sent.get("do")
    if not part.adding:
        after = part.group.read(FORM, sent, before) or {}
        for own in part.group.fields:
            file.put((own.key,), after.get(own.key))
        following.follow_destinations(file, before)
        following.follow_list(file, before)
        _follow_places(file, team, uploaded)
    elif index is None:
        _add(file, part, part.group.read(FORM, sent, None))
    elif action == "remove":
        _remove(file, part, index)
    elif action in ("up", "down"):
        first = index - (action == "up")
        if 0 <= first < len(as_list(file.get(part.key))) - 1:
            file.swap((part.key,), first)
    else:
        location = (part.key, index) if isinstance(file.get(part.key), list) else (part.key,)
        file.put(location, part.group.read(FORM, sent, file.get(*location)) or {})
    return file


def position_for_new(part: Part, items: list[Any]) -> int:
    """The last stage is the normal one, so a new one goes above it."""
    return max(len(items) - 1, 0) if part.key == "stages" else len(items)


def _add(file: YamlText, part: Part, item: Any) -> None:
    if item is None:
        return
    items = [*as_list(file.get(part.key))]
    if part.key == "stages" and not items:
        items.append({"name": tr("Normal")})
    items.insert(position_for_new(part, items), item)
    file.put((part.key,), items)


def _remove(file: YamlText, part: Part, index: int) -> None:
    left = len(as_list(file.get(part.key))) - 1
    leaves_only_the_normal_stage = part.key == "stages" and left == 1 and index == 0
    file.put((part.key, index) if left and not leaves_only_the_normal_stage else (part.key,), None)


def _follow_places(file: YamlText, team: Opened, uploaded: SiteList | None) -> None:
    old = _towns(team.document.data, team.listed)
    new = _towns(file.data, uploaded or team.listed)
    if new and old - new:
        following.follow_places(file, old - new, Choice.of(areas.places()[min(new)]).value)


def _towns(data: dict[str, Any], listed: SiteList | None) -> frozenset[str]:
    section = own_list(data)
    places = choosing.chosen(listed, section.where).places if listed and section else ()
    towns = following.towns_named(data.get("areas")).union(*(place.towns for place in places))
    return towns - following.towns_named(data.get("except_areas"))
