"""The fields for where a team watches: places that are found by a search, and a list of sites."""

from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from bot.documents.reading import Location
from bot.editing.naming import some_of
from bot.language import listing, tr
from bot.model.text import fold
from bot.rules.sites import SiteList
from bot.web.places import search_places
from bot.web.teams.fields import Checks, Control, Fact, Field, Sent, Words, one_or_list, texts, words_in


class Places(Words):
    """The form is sent for each search, addition and removal, and carries the places so far in hidden fields."""

    kind = "places"

    def shown(self, value: Any) -> list[str]:
        return list(dict.fromkeys(words_in(value)))

    def written(self, values: list[str], old: Any) -> Any:
        return values

    def control(self, name: str, sent: Sent | None, old: Any, at: Location) -> Control:
        control = super().control(name, sent, old, at)
        if sent is not None:
            chosen = dict.fromkeys([*control.values, *texts(sent, "add")])
            control.values = [place for place in chosen if place != sent.get("drop")]
            control.extra = search_places(sent["q"]) if sent.get("q", "").strip() else None
        return control


@dataclass(frozen=True)
class Sites(Field):
    """`areas_from`. The form can choose rows by one column, and the YAML by several."""

    kind = "sites"

    listed: SiteList | None = None  # These are the rows of the upload, or else those that the team has now.
    uploaded_as: str = ""

    def fits(self, value: Any) -> bool:
        section = _spelt_out(value)
        if not isinstance(section, dict) or not isinstance(section.get("where", {}), dict):
            return False
        return isinstance(section.get("file", ""), str) and all(map(Checks("", "", {}).fits, _where(value).values()))

    def facts(self, value: Any) -> list[Fact]:
        rows = [
            tr("{label}: {value}", label=key, value=some_of(words_in(cells))) for key, cells in _where(value).items()
        ]
        return [(self.label, _file_name(value)), *([(tr("Only these rows"), "\n".join(rows))] if rows else [])]

    def read(self, name: str, sent: Sent, old: Any) -> Any:
        section = _spelt_out(old) | ({"file": self.uploaded_as} if self.uploaded_as else {})
        if "file" not in section or (f"{name}.remove" in sent and not self.uploaded_as):
            return None if "file" in section else old
        if len(_where(old)) <= 1 and f"{name}.column" in sent:
            column, wanted = sent[f"{name}.column"], words_in(sent.getlist(f"{name}.values"))
            if _filter_of(old) != (fold(column), wanted):
                section.pop("where", None)
                section |= {"where": {column: one_or_list(wanted, None) or ""}} if column else {}
        if section == _spelt_out(old):
            return old
        return section["file"] if section.keys() == {"file"} else section

    def control(self, name: str, sent: Sent | None, old: Any, at: Location) -> Control:
        file = PurePosixPath(self.uploaded_as).name or _file_name(old)
        control = self._control(name, at, values=[file] if file else [], extra=self)
        if self.listed and self.listed.headings and len(_where(old)) <= 1:
            column, wanted = _filter_of(old)
            headings = {fold(heading): heading for heading in self.listed.headings}
            chosen, typed = headings.setdefault(column, column), listing(wanted)
            if sent is not None and f"{name}.column" in sent:
                chosen, typed = sent[f"{name}.column"], sent.get(f"{name}.values", "")
            options = [("", tr("Every row")), *((heading, heading) for heading in headings.values() if heading)]
            control.children = [
                Control("select", f"{name}.column", tr("Only the rows in which"), values=[chosen], options=options),
                Control("text", f"{name}.values", tr("is one of"), tr("Put commas between several."), values=[typed]),
            ]
        return control


def _spelt_out(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) else value or {}


def _where(value: Any) -> dict[str, Any]:
    return dict(_spelt_out(value).get("where", {}))


def _filter_of(value: Any) -> tuple[str, list[str]]:
    return next(((column, words_in(cells)) for column, cells in _where(value).items()), ("", []))


def _file_name(value: Any) -> str:
    return PurePosixPath(_spelt_out(value).get("file", "").replace("\\", "/")).name
