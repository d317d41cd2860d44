"""The page of JMA's site that shows what a message is about."""

from collections.abc import Sequence

from bot.jma import areas
from bot.jma.report import Family
from bot.messages.words import Words
from bot.state.changes import Change

JMA_SITE = "https://www.jma.go.jp/bosai/"
_PAGES = {Family.RIVER: "flood/", Family.OUTLOOK: "probability/", Family.BULLETIN: "information/"}
_USUAL_PAGE = "warning/"


def link(changes: Sequence[Change], words: Words) -> str:
    families = {change.source.family for change in changes}
    family = families.pop() if len(families) == 1 else None
    page = JMA_SITE + (_PAGES.get(family, _USUAL_PAGE) if family else _USUAL_PAGE)
    if family is Family.RIVER:
        return page
    codes = {change.alert.area_code for change in changes}
    towns = frozenset().union(*map(areas.reach, codes))
    offices = set(map(areas.office_of, codes))
    language = "&lang=en" if words.english else ""
    if len(towns) == 1 and len(min(towns)) == 7 and family is not Family.BULLETIN:  # Those are listed by office.
        return f"{page}#area_type=class20s&area_code={min(towns)}{language}"
    if len(offices) == 1 and min(offices) in areas.places():
        return f"{page}#area_type=offices&area_code={min(offices)}{language}"
    return page
