"""Notice in, Message out. Whatever a template does, the marks, the team's own words and the credit are there."""

import re
from dataclasses import dataclass, replace
from datetime import datetime
from html import escape, unescape
from pathlib import Path
from typing import Any

from bot.documents.problems import Problem
from bot.language import tr
from bot.messages import slack
from bot.messages.templates import Format, TemplateError, Templates
from bot.messages.variables import variables
from bot.messages.words import WORDS
from bot.model.charts import Charts
from bot.model.destinations import Channel
from bot.model.letters import Block, Purpose
from bot.model.text import one_line, printable
from bot.rules.notices import Notice
from bot.rules.teams import DEFAULT_TEMPLATE

_SUBJECT_CHARACTERS = 250
_TEMPLATED = (Purpose.NEWS, Purpose.WELCOME, Purpose.NEW_RULE, Purpose.SUMMARY, Purpose.REMINDER)


@dataclass(frozen=True, slots=True)
class Message:
    subject: str
    text: str  # whose first line is the subject
    html: str = ""
    pages: tuple[list[Block], ...] = ()  # more than one only when a single Slack post cannot hold it
    failure: Problem | None = None  # why the built-in template stood in


class Renderer:
    def __init__(self, templates: Templates | None = None, operator: str | None = None, mark: str = "") -> None:
        """`mark` is the key of a word that labels every message, as the demo's are."""
        self.built_in = Templates() if templates is None or templates.own else templates
        self.templates = templates or self.built_in
        self.operator = operator
        self.mark = mark

    def render(self, notice: Notice, channel: Channel, now: datetime, charts: Charts) -> Message:
        values = variables(notice, now, charts, self.operator)
        words = WORDS[notice.team.language]
        modes = dict.fromkeys(change.source.mode for change in notice.changes if change.source.drill)
        label = "".join(words.say("tag", text=words.get(key, key)) for key in (self.mark, *modes) if key)
        label += values["stage"]
        values["title"] = label + values["title"]
        format_ = _format_for(channel)
        if not notice.changes or notice.purpose not in _TEMPLATED:
            # Templates are written for changes in the weather, and would hide what any other message has to say.
            return _render(self.built_in, DEFAULT_TEMPLATE, format_, values, label)
        try:
            return _render(self.templates, notice.template, format_, values, label)
        except TemplateError as error:
            return replace(_render(self.built_in, DEFAULT_TEMPLATE, format_, values, label), failure=error.problem)


def _format_for(channel: Channel) -> Format:
    if channel.can.blocks:
        return Format.SLACK
    return Format.HTML if channel.can.html else Format.TEXT


def _render(templates: Templates, name: str, format_: Format, values: dict[str, Any], label: str) -> Message:
    def output(of: Format, **more: Any) -> str:
        if not (rendered := templates.render(name, of, values | more).strip()):
            path = templates.paths.get(templates.file_for(name, of), Path(name))
            raise TemplateError(
                Problem(path, None, tr("it gives an empty {purpose} message.", purpose=values["purpose"]))
            )
        return rendered

    credit, link = values["credit"], values["link"]
    text = printable(output(Format.TEXT))
    text = text if text.startswith(label) else label + text
    text = _with_what_is_graver(text, values)
    stage_lines = "\n".join(_left_out(values["stage_lines"], text))
    text = "\n\n".join(filter(None, [text, *_left_out(values["messages"], text), stage_lines]))
    subject, _, body = text.partition("\n")
    subject = one_line(subject)[:_SUBJECT_CHARACTERS]
    message = Message(subject, text if credit in text else f"{text}\n\n{credit}\n{link}")
    if format_ is Format.TEXT:
        return message
    content = output(format_, subject=subject, body=body.strip())
    ahead = _graver_left_out(values, unescape(content))
    own_words = [*values["messages"], *values["stage_lines"]]
    missing = [line for line in _left_out(own_words, unescape(content)) if line not in ahead]
    if format_ is Format.HTML:
        content = _at_the_top(content, "".join(f"<p><b>{escape(line)}</b></p>" for line in ahead))
        content += "".join(f"<p>{escape(line)}</p>" for line in missing)
        content = content if escape(label) in content else f"<p><b>{escape(label)}</b></p>{content}"
        footer = f'<p>{escape(credit)}<br><a href="{escape(link)}">{escape(link)}</a></p>'
        return replace(message, html=content if "出典：気象庁" in content or not credit else content + footer)
    section = str(slack.STARTS["section"])
    if ahead:  # The template's own text may begin with no block.
        content = section + slack.escape(slack.defuse("\n".join(ahead))) + section + content
    content += "".join(section + slack.escape(slack.defuse(line)) for line in missing)
    return replace(message, pages=_slack_pages(content, subject, label, values))


def _with_what_is_graver(text: str, values: dict[str, Any]) -> str:
    """A team's template may know nothing of graver alerts or old data, and its reader must still see them first."""
    first_line, _, body = text.partition("\n")
    if values["title"] not in first_line:
        first_line += values["caution"]
    ahead = _graver_left_out(values, body)
    return "\n".join([first_line, *(["", *ahead] if ahead else []), body]).rstrip()


def _graver_left_out(values: dict[str, Any], output: str) -> list[str]:
    colon, lines = values["words"]["colon"], []
    for grave in (grave for group in values["groups"] for grave in group.graver):
        if _left_out([grave.heading], output):
            lines += [f"{grave.mark} {grave.heading}{colon}{grave.where_briefly}", *(grave.messages or grave.advice)]
    return lines


def _at_the_top(html: str, addition: str) -> str:
    body = re.search(r"<body\b[^>]*>", html)
    start = body.end() if body else 0
    return html[:start] + addition + html[start:]


def _left_out(lines: list[str], output: str) -> list[str]:
    return [line for line in lines if slack.undefused(line) not in slack.undefused(output)]


def _slack_pages(content: str, subject: str, label: str, values: dict[str, Any]) -> tuple[list[Block], ...]:
    link = f"<{slack.escape(values['link'])}|{values['words']['link']}>"
    footer = [slack.context(f"{slack.escape(slack.defuse(values['credit']))} {link}")] if values["credit"] else []
    blocks = slack.blocks(content)
    pages = slack.pages(blocks if label in content else [slack.section(slack.escape(label)), *blocks])
    return tuple(
        [*([slack.section(f"{slack.fallback(subject)} ({number}/{len(pages)})")] if number > 1 else []), *page, *footer]
        for number, page in enumerate(pages, 1)
    )
