"""The sender for each channel."""

from bot.delivery.apprise import AppriseSender
from bot.delivery.chatwork import ChatworkSender
from bot.delivery.console import ConsoleSender
from bot.delivery.contract import Sender
from bot.delivery.google_chat import GoogleChatSender
from bot.delivery.lineworks import LineWorksSender
from bot.delivery.mail import MailSender
from bot.delivery.msteams import TeamsSender
from bot.delivery.slack import SlackSender
from bot.delivery.slack_webhook import SlackWebhookSender
from bot.delivery.unset import stand_ins
from bot.delivery.webhook import WebhookSender
from bot.model.clock import Clock
from bot.model.destinations import Channel
from bot.settings.config import Config


def senders(config: Config, clock: Clock) -> dict[Channel, Sender]:
    file = config.file
    return {
        Channel.CONSOLE: ConsoleSender(),
        Channel.SLACK: SlackSender(file.slack),
        Channel.SLACK_WEBHOOK: SlackWebhookSender(file.slack),
        Channel.EMAIL: MailSender(
            file.email, config.resolve(file.email.ca_file) if file.email.ca_file else None, clock
        ),
        Channel.MSTEAMS: TeamsSender(config),
        Channel.GOOGLE_CHAT: GoogleChatSender(config),
        Channel.CHATWORK: ChatworkSender(config, clock),
        Channel.LINEWORKS: LineWorksSender(config, clock),
        Channel.APPRISE: AppriseSender(file.apprise),
        Channel.WEBHOOK: WebhookSender(file.webhooks, clock),
        **stand_ins(config),
    }


def console_only() -> dict[Channel, Sender]:
    return dict.fromkeys(Channel, ConsoleSender())
