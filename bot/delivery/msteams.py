"""Microsoft Teams, as an Adaptive Card posted to a workflow."""

from datetime import timedelta
from typing import Any

from bot.delivery.contract import BaseSender, Quota
from bot.delivery.named import settings_of
from bot.delivery.outline import LINK_LABELS, Outline, Paragraph
from bot.delivery.requests import Service, as_json
from bot.language import later, tr
from bot.model.destinations import MOST_MENTIONS, Channel
from bot.model.letters import Letter, Parcel
from bot.network import http
from bot.settings.config import Config

Element = dict[str, Any]

# Past this a workflow still answers 202, and then drops the post. The seconds over five minutes are for its queue.
_POSTS, _SPAN = 25, timedelta(seconds=310)
_STYLES = {"🟨": "warning", "🟥": "attention", "🟪": "attention", "⬛": "attention"}
_URL_FIX = later("Copy the workflow's whole URL into msteams again, and let Anyone trigger it.")
_OFF_FIX = later("The workflow is off, suspended or deleted. Its owner can turn it on in Teams, under Workflows.")


class TeamsSender(BaseSender):
    pace = Channel.MSTEAMS.can.pace

    def __init__(self, config: Config) -> None:
        self._config = config
        self._service = Service("Teams")

    def size_of(self, letter: Letter) -> int:
        return len(as_json(message(letter)))

    def quota(self, address: str) -> Quota:
        settings = self._config.file.msteams.get(address)
        return Quota(f"msteams {settings.owner if settings else ''}", _POSTS, _SPAN)

    def send(self, parcel: Parcel) -> str:
        letter = parcel.letter
        settings = settings_of(self._config, Channel.MSTEAMS, self._config.file.msteams, letter.destination.address)
        response = self._service.request("POST", str(settings.url), http.JSON, as_json(message(letter)))
        if response.status == 202 or (response.status < 300 and b"<" not in response.body):  # or else a proxy's page
            return ""
        error = http.json_object(response.body).get("error")
        code = error.get("code") if isinstance(error, dict) else None
        switched_off = code == "WorkflowTriggerIsNotEnabled"
        raise self._service.failure(response, code, tr(_OFF_FIX if switched_off else _URL_FIX), settings=switched_off)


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
    """A TextRun, because a TextBlock reads Markdown and has no escape for it."""
    return {"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": _inert(text), **style}]}


def _inert(text: str) -> str:
    """Even a TextRun reads <at> and {{DATE(...)}}."""
    return text.replace("<", "＜").replace(">", "＞").replace("{{", "{\u200b{")


def _mention(written: str) -> Element:
    name, _, id_ = written.removesuffix(">").rpartition(" <")
    return {"type": "mention", "text": f"<at>{name}</at>", "mentioned": {"id": id_, "name": name}}
