import pytest

from bot.editing import child, trial
from tests.support.accounts import add_accounts, sign_in
from tests.support.forms import Screen
from tests.support.story import write_yaml

TOKYO = """\
# The head office.
team: tokyo
areas: [千代田区, 江東区]  # both buildings
notify: &everyone
  - slack: "#bosai"
    mention: "@here"
  - slack_webhook: hq
quiet_hours: 22:00-06:00

rules:
  # Decided by the board.
  - name: storms
    match: {hazards: [大雨, wind], min_severity: 警報, statuses: [発表, 解除]}
    message: 帰宅してください

  - name: quakes
    match: {min_intensity: 5-}
  - name: tsunami
    match: {hazards: tsunami}

tests:
  - name: a storm is told
    given: {kinds: 暴風警報, areas: 千代田区}
    expect: *everyone
"""


@pytest.fixture
def tokyo(world):
    """Tokyo's file, beside Osaka's, which has a webhook, a channel and a list of its own."""
    webhooks = {name: f"{world.slack.url}/services/T0/B0/made-up-{name}" for name in ("hq", "kansai-room", "spare")}
    world.configure(slack={"webhooks": webhooks}, email=world.mail.settings)
    write_yaml(world.folder / "rules/osaka.csv", "名称,住所\n梅田の秘密基地,大阪市北区\n")
    world.team("osaka", areas_from="osaka.csv", notify=[{"slack_webhook": "kansai-room"}, {"slack": "#kansai"}])
    add_accounts(world.folder)
    return write_yaml(world.folder / "rules/tokyo.yaml", TOKYO)


@pytest.fixture
def in_this_process(monkeypatch):
    """Starting Python takes most of a check's time. test_trial.py and the browser use the real child."""
    monkeypatch.setattr(trial, "try_out", lambda question: [*child.examine(question)][-1])


@pytest.fixture
def open_as(tokyo, make_client, in_this_process):
    """Start the bot, sign in, and return a function that opens a screen, by default that of Tokyo."""

    def start(name):
        client = make_client()
        client.set_cookie("keiho_language", "en")
        sign_in(client, name)
        return lambda url="/teams?team=tokyo": Screen.at(client, url)

    return start
