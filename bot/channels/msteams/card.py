"""A letter as an Adaptive Card."""

from typing import Any

from bot.channels.mentions import MOST_MENTIONS
from bot.channels.outline import LINK_LABELS, Outline, Paragraph
from bot.model.letters import Letter

Element = dict[str, Any]

_STYLES = {"🟨": "warning", "🟥": "attention", "🟪": "attention", "⬛": "attention"}


def message(letter: Letter) -> Element:
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "contentUrl": None, "content": card(letter)}
    return {"type": "message", "attachments": [attachment]}


def card(letter: Letter) -> Element:
    outline = Outline.of(letter.text)
    mentions = [_mention(written) for written in letter.mentions[:MOST_MENTIONS]]
    body = [_title(outline.title)]
    if mentions:
        body.append({"type": "TextBlock", "text": " ".join(mention["text"] for mention in mentions), "wrap": True})
    for paragraph in outline.paragraphs:
        body += _paragraph(paragraph)
    if outline.credit:
        body.append(_line(outline.credit, size="small", isSubtle=True) | {"separator": True, "spacing": "medium"})
    link = {"type": "Action.OpenUrl", "title": LINK_LABELS[letter.language], "url": outline.link}
    return {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.4",
        "fallbackText": _inert(outline.title),
        "body": body,
        "actions": [link] if outline.link else [],
        "msteams": {"width": "full", "entities": mentions},
    }


def _title(text: str) -> Element:
    style = next((_STYLES[character] for character in text if character in _STYLES), "emphasis")
    return {"type": "Container", "style": style, "bleed": True, "items": [_line(text, size="medium", weight="bolder")]}


def _paragraph(paragraph: Paragraph) -> list[Element]:
    heading = [_line(paragraph.heading, weight="bolder")] if paragraph.heading else []
    first, *rest = [*heading, *map(_line, paragraph.lines)]
    return [first | {"spacing": "medium"}, *(line | {"spacing": "none"} for line in rest)]


def _line(text: str, **style: object) -> Element:
    """The line is a TextRun, because a TextBlock reads Markdown and has no escape for it."""
    return {"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": _inert(text), **style}]}


def _inert(text: str) -> str:
    """Even a TextRun reads <at> and {{DATE(...)}}."""
    return text.replace("<", "＜").replace(">", "＞").replace("{{", "{\u200b{")


def _mention(written: str) -> Element:
    name, _, id_ = written.removesuffix(">").rpartition(" <")
    return {"type": "mention", "text": f"<at>{name}</at>", "mentioned": {"id": id_, "name": name}}
