"""Formats that JMA no longer sends, for `parse` and `replay`. Nothing else in Keiho knows of them."""

from bot.families.archive import kana_kanji, vxww40
from bot.jma.xml import Element
from bot.language import tr
from bot.model.reports import Report, UnreadableError


def read(content: Element | str) -> Report:
    if isinstance(content, str):
        return kana_kanji.read(content)
    if content.find("body/soilWarningBody") is not None:
        return vxww40.read(content)
    raise UnreadableError(tr("not a JMA telegram: its root element is {tag}", tag=content.tag))
