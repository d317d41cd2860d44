"""A message about many sites leads with how many and how bad, and names each site once, under its worst alert."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from bot.messages import sites
from bot.messages.groups import Group, affected_by
from bot.model.changes import ChangeType
from bot.model.words import Words
from bot.rules.sites import Site

_ALL_NAMED_UP_TO = 30  # This limits a paragraph that is not of the worst grade.
_NAMED_PER_PREFECTURE = 3  # This many are named beyond that.
_KINDS_NAMED = 2

_Row = tuple[str, str]  # A label and an address make one site, in however many towns it lies.


def opening(groups: Sequence[Group], words: Words, *, is_news: bool) -> str:
    """Return the start of a first line that the first of these groups leads. News counts only what it tells of."""
    if len(_rows(groups)) <= sites.FEW or not _rows(groups[:1]):
        return ""
    first = groups[0]
    alike = [group for group in groups if (group.kind, _grade(group)) == (first.kind, _grade(first))]
    tally = _count(len(_rows(alike)), words)
    if _grade(first) and first.kind.level:
        as_bad = [group for group in groups if _grade(group) and (group.kind.level or 0) >= first.kind.level]
        tally = words.say("site_tally", what=_level(first.kind.level, words), sites=_count(len(_rows(as_bad)), words))
    return words.say("site_title_news" if is_news else "site_title", tally=tally)


class Roll:
    """It gives each site of one message to the gravest paragraph that is about it."""

    def __init__(self, groups: Sequence[Group], words: Words) -> None:
        paragraphs = [one for group in groups for one in (*group.graver, group)]
        self._words = words
        self._homes: dict[_Row, Group] = {}
        for group in sorted(paragraphs, key=_rank, reverse=True):
            for row in _rows([group]):
                self._homes.setdefault(row, group)
        self._worst = max(map(_grade, self._homes.values()), default=0)
        self._is_long = len(self._homes) > sites.FEW
        # The worst of the news itself is named in full too, though a graver alert is quoted beside it.
        self._news_grade = max((_grade(group) for group in groups if _rows([group])), default=0)

    @property
    def summary(self) -> str:
        """Return the counts by grade, worst first, if there are several."""
        by_grade: dict[tuple[bool, int], list[Group]] = defaultdict(list)
        for group in self._homes.values():
            by_grade[_rank(group)].append(group)
        if not self._is_long or len(by_grade) < 2:
            return ""
        words = self._words
        tallies = [
            words.say("site_tally", what=self._name_for(homes), sites=_count(len(homes), words))
            for homes in by_grade.values()
        ]
        return words.say("site_summary", sites=_count(len(self._homes), words), tallies=words.listing(tallies))

    def _name_for(self, groups: list[Group]) -> str:
        words = self._words
        if not _grade(groups[0]):
            return words["site_others"]
        levels = {group.kind.level or 0 for group in groups}
        if all(levels):
            return _level(min(levels), words, alone=_grade(groups[0]) < self._worst)
        names = list(dict.fromkeys(group.name for group in groups))
        named = (" / " if words.english else "・").join(names[:_KINDS_NAMED])
        return words.say("site_kinds", kinds=named) if names[_KINDS_NAMED:] else named

    def applied_to(self, groups: Iterable[Group]) -> list[Group]:
        if not self._is_long:
            return list(groups)
        return [
            replace(group, site_lines=self._lines(group), graver=tuple(self.applied_to(group.graver)))
            for group in groups
        ]

    def _lines(self, group: Group) -> tuple[str, ...]:
        """The lines above these have named the towns, so the sites are listed by prefecture."""
        words, affected, count = self._words, affected_by(group), len(_rows([group]))
        if not count:
            return ()
        own: dict[_Row, list[Site]] = defaultdict(list)
        for site in affected.sites:
            if self._homes[site.label, site.address] is group:
                own[site.label, site.address].append(site)
        by_prefecture: dict[str, list[str]] = defaultdict(list)
        has_doubt = False
        for parts in sorted(own.values(), key=lambda parts: parts[0].place.code):
            certain = any(site.place.towns <= affected.towns for site in parts)
            has_doubt |= not certain
            by_prefecture[sites.prefecture_of(parts[0].place, words)].append(parts[0].label + ("" if certain else "※"))
        is_worst = bool(group.call) or _grade(group) >= max(self._news_grade, 1)
        most = count if is_worst or len(own) <= _ALL_NAMED_UP_TO else _NAMED_PER_PREFECTURE
        counts = [words.say("site_count", count=count)]
        if len(own) < count:
            counts.append(words.say("sites_elsewhere", count=count - len(own)))
        return (
            words["sites"] + words.say("aside", text=words.listing(counts)),
            *(name + words["colon"] + sites.briefly(labels, most, words) for name, labels in by_prefecture.items()),
            *([words["sites_starred"]] if has_doubt else []),
        )


def _rows(groups: Iterable[Group]) -> dict[_Row, None]:
    return dict.fromkeys((site.label, site.address) for group in groups for site in affected_by(group).sites)


def _grade(group: Group) -> int:
    return 0 if group.change == ChangeType.UNWATCHED else group.grade


def _rank(group: Group) -> tuple[bool, int]:
    """An alert that calls on people to act at once goes ahead of any grade."""
    return bool(group.call), _grade(group)


def _count(count: int, words: Words) -> str:
    return words["site_total_one"] if count == 1 else words.say("site_total", count=count)


def _level(level: int, words: Words, *, alone: bool = False) -> str:
    digit = str(level) if words.english else "０１２３４５"[level]
    return words.say("site_level_alone" if alone else "site_level", level=digit)
