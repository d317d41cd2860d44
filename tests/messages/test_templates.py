"""Teams' own templates, and keeping text as text."""

import json

import jinja2
import pytest

from bot.model import limits
from tests.support.slack import texts
from tests.support.story import rain

HOSTILE = "<!channel> <script>alert(1)</script> & *bold* {{ 7*7 }} \x9b31m"
EVERY_FORMAT = [{"slack": "#bosai"}, {"email": "a@example.com"}, "console"]


def own(bot, text, name="own.txt.j2"):
    bot.template(name, text)
    bot.team(template="own", notify=EVERY_FORMAT, rules=[{"name": "all"}])


def test_a_text_template_serves_every_format_and_still_gets_the_credit(bot):
    own(bot, "{{ groups[0].kind }} @ {{ groups[0].areas | join('+') }}\n{{ groups[0].issued_at | jst }}")
    bot.receive(rain(千代田区="03", 東京都中央区="03"))
    in_slack, in_mail, on_console = bot.messages
    assert {message.subject for message in bot.messages} == {"レベル３大雨警報 @ 千代田区+中央区"}
    assert texts(in_slack.blocks)[1] == "7月1日 12:05"
    assert all(
        "出典：気象庁ホームページ" in text for text in (texts(in_slack.blocks)[-1], in_mail.html, on_console.text)
    )


def test_a_rules_template_outranks_its_teams(bot):
    bot.template("team.txt.j2", "team")
    bot.template("rule.txt.j2", "rule")
    bot.team(template="team", rules=[{"name": "a"}, {"name": "b", "template": "rule"}])
    bot.receive(rain(千代田区="03"))
    assert [message.subject for message in bot.messages] == ["team", "rule"]


def test_overriding_the_default_text_shows_in_slack_too(bot):
    bot.template("default.txt.j2", "Ours: {{ title }}")
    bot.follow()
    bot.receive(rain(千代田区="03"))
    assert texts(bot.messages[0].blocks)[0].startswith("Ours: 🟥")


def test_a_slack_template_chooses_its_blocks(bot):
    own(bot, "{{ header }}{{ title }}{{ divider }}{{ context }}<https://example.com|plan>", "own.slack.j2")
    bot.receive(rain(千代田区="03"))
    assert [block["type"] for block in bot.messages[0].blocks] == ["header", "divider", "context", "context"]
    assert "<https://example.com|plan>" in texts(bot.messages[0].blocks)


def test_a_drill_is_labelled_whatever_the_template_says(bot):
    for ending in ("txt", "slack", "html"):
        bot.template(f"own.{ending}.j2", "warning!")
    bot.team(template="own", notify=EVERY_FORMAT, rules=[{"match": {"drills": True}}])
    bot.receive(rain(千代田区="33", change={"mode": "訓練"}))
    in_slack, in_mail, on_console = bot.messages
    assert all("【訓練】" in text for text in (texts(in_slack.blocks)[0], in_mail.html, on_console.subject))


@pytest.mark.parametrize(
    "template", [None, "{{ title }} {{ headline }}\n{{ rules | join }}{{ headline | replace('a', 'a') }}"]
)
def test_a_telegrams_and_a_rules_text_stays_text(bot, template):
    if template:
        bot.template("default.txt.j2", template)
    bot.team(notify=EVERY_FORMAT, rules=[{"name": "<!here>"}])
    bot.receive(rain(千代田区="03", headline=HOSTILE))
    in_slack, in_mail, on_console = bot.messages
    blocks = json.dumps(in_slack.blocks, ensure_ascii=False)
    assert "&lt;!channel&gt; &lt;script&gt;alert(1)&lt;/script&gt; &amp; " in blocks
    assert not any(markup in blocks for markup in ("<!", " *bold* "))
    assert "<script>" not in in_mail.html
    assert "&lt;script&gt;" in in_mail.html
    assert HOSTILE.replace("\x9b", "") in on_console.text


@pytest.mark.parametrize(
    ("template", "reason"),
    [
        ("fine\n{{ tilte }}", "own.txt.j2:2: UndefinedError: 'tilte' is undefined"),
        ("{% if %}", "own.txt.j2:1: Expected an expression"),
        ("", "empty"),
        ("{{ title.__class__.__mro__ }}", "SecurityError"),
        ("{{ groups.clear() }}", "SecurityError"),
        ("{{ '{:>999999999}'.format(1) }}", "SecurityError"),
        ("{{ title.center(999999999) }}", "SecurityError"),
        ("{{ headline | safe }}", "No filter named 'safe'"),
        ("{{ groups | join(attribute='__class__') }}", "not available"),
        ("{{ 'x' * 999999999 }}", "more than the limit"),
        ("{{ 9 ** 999999999 }}", "not available"),
        ("{% for a in range(99999) %}{{ title * 99 }}{% endfor %}", "more than the limit"),
        ("{% macro m(s) %}{{ m(s ~ s) }}{% endmacro %}{{ m('x') }}", "more than the limit"),
        ("{% macro m(s) %}{{ m([s, s]) }}{% endmacro %}{{ m('x' * 999) }}", "more than the limit"),
        ("{% set r = range(99999) %}{% for a in r %}{% for b in r %}{% endfor %}{% endfor %}", "ran for more than"),
        ("{% include '../team.yaml' %}", "TemplateNotFound"),
    ],
)
def test_when_a_template_fails_the_built_in_one_goes_out(bot, monkeypatch, template, reason):
    monkeypatch.setattr(limits, "TEMPLATE_SECONDS", 0.3)
    own(bot, template)
    bot.receive(rain(千代田区="03"))
    assert {message.subject for message in bot.messages} == {"🟥 レベル３大雨警報 発表：千代田区"}
    assert reason in str(bot.steps[0].template_failures[0])


def test_the_first_warning_waits_for_no_template_to_be_compiled(world, monkeypatch):
    world.start()
    compiled, compile_ = [], jinja2.Environment.compile
    monkeypatch.setattr(jinja2.Environment, "compile", lambda *given: compiled.append(given[2]) or compile_(*given))
    world.poll(rain(千代田区="03"))
    assert (len(world.slack.to("#bosai")), compiled) == (1, [])
