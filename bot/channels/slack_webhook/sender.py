"""Posting to an incoming webhook, or to the webhook that starts a workflow."""

from urllib.parse import urlsplit

from bot.channels.contract import BaseSender, DeliveryError, Verdict
from bot.channels.slack import errors
from bot.channels.slack.client import HookClient
from bot.channels.slack.content import content, words_of
from bot.channels.slack.settings import SlackConfig
from bot.language import tr
from bot.messages import slack
from bot.model.letters import Letter, Parcel
from bot.network import http


class SlackWebhookSender(BaseSender):
    workers = 32

    def __init__(self, config: SlackConfig) -> None:
        self.pace = config.pace
        transport = http.Client(config.timeout)
        self._clients = {name: HookClient(url, transport) for name, url in config.webhooks.items()}

    def send(self, parcel: Parcel) -> str:
        name = parcel.letter.destination.address
        if name not in self._clients:
            raise DeliveryError(
                Verdict.BLOCKED, tr("slack.webhooks has no URL for {name}. Add it, and restart.", name=name)
            )
        client = self._clients[name]
        try:
            if urlsplit(client.url).path.startswith(("/triggers/", "/workflows/")):
                answer = client.send_dict({"text": _for_a_workflow(parcel.letter)})
            else:
                answer = client.send(**content(parcel.letter), unfurl_links=False, unfurl_media=False)
        except http.HttpError as error:
            raise errors.from_exception(error) from None
        code = _code_in(answer.body)
        if answer.status_code != 200 or code != "ok":  # A proxy's page comes with 200 too.
            raise errors.from_webhook(answer.status_code, code, answer.headers)
        return ""


def _for_a_workflow(letter: Letter) -> str:
    """A workflow takes flat variables and no blocks."""
    return slack.escape(slack.defuse(letter.text if slack.fits(letter.text) else words_of(letter)))


def _code_in(body: str) -> str:
    """An incoming webhook answers with a word, and a workflow in JSON."""
    answer = http.json_object(body)
    return "ok" if answer.get("ok") is True else str(answer.get("error") or body.strip())
