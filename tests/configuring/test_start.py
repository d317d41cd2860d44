"""`keiho start`: its address, its one-time code, and running it twice."""

import os
import socket
import subprocess

import pytest

from bot.accounts.book import Accounts
from bot.documents.problems import ProblemsError
from bot.service import starting
from tests.support.accounts import PASSWORD, add_accounts
from tests.support.servers import eventually, fetch
from tests.support.starting import Visitor
from tests.support.story import rain
from tests.support.world import KEIHO, environment, keiho


def noted(world):
    return (world.folder / starting.ADDRESS_FILE).read_text("utf-8").strip()


def test_the_code_outlasts_any_get_and_a_refused_form_and_makes_one_account(live, start):
    started = start()
    first, second = Visitor(started.address), Visitor(started.address)
    assert "differ" in first.press("Make the account", name="a", password=PASSWORD, again="x").mistake_at("again")
    assert first.make_account().url.endswith("/setup/places")
    assert second.press("Make the account", name="b", password=PASSWORD, again=PASSWORD).url.endswith("/login")
    assert [account.name for account in Accounts(live.folder).all()] == ["yamada"]


@pytest.mark.parametrize("path", ["/", "/setup", "/setup?code=", "/setup?code=wrong"])
def test_without_the_code_there_is_no_form(start, path):
    visitor = Visitor(start().url).go(path)
    assert (visitor.status, visitor.page.forms) == (403, [])


def test_a_post_with_another_code_makes_no_account(live, start):
    visitor = Visitor(start().address)
    visitor.page.forms[0].set("action", "/setup?code=%E8%AA%A4")
    assert (visitor.make_account().status, Accounts(live.folder).all()) == (403, [])


def test_the_address_is_kept_for_its_owner_and_loses_its_code_and_goes_with_the_process(live, start):
    started = start()
    assert noted(live) == started.address != started.url
    assert os.name != "posix" or (live.folder / starting.ADDRESS_FILE).stat().st_mode & 0o777 == 0o600
    Visitor(started.address).make_account()
    eventually(lambda: noted(live) == started.url)
    started.stop()
    assert not (live.folder / starting.ADDRESS_FILE).exists()
    with pytest.raises(ConnectionError):
        socket.create_connection(("127.0.0.1", int(started.url.split(":")[2].strip("/")))).close()


def test_each_start_has_a_new_code(start):
    first = start()
    first.stop()
    second = start()
    assert Visitor(second.url + first.address.removeprefix(first.url)).status == 403


def test_with_a_config_it_runs_the_bot_and_offers_the_first_account(live, start):
    live.team()
    live.configure()
    started = start()
    eventually(lambda: live.slack.to("#bosai"))
    live.publish(rain(千代田区="43"))
    eventually(lambda: "レベル４" in str(live.slack.to("#bosai")))
    assert fetch(started.url).status == 200
    assert Visitor(started.address + "&lang=en").make_account().go("/settings").status == 200


def test_with_an_admin_there_is_no_code(live, start):
    add_accounts(live.folder)
    started = start()
    assert started.address == started.url
    assert Visitor(started.url).sign_in("admin").url.endswith("/setup/places")


def test_a_config_that_cannot_run_is_an_error_and_frees_the_folder(live, start):
    (live.folder / "config.yaml").write_text("rules: nowhere\n")
    with pytest.raises(ProblemsError, match="nowhere"):
        start()
    (live.folder / "config.yaml").unlink()
    assert "code=" in start().address


def test_a_busy_port_is_passed_over_only_if_nobody_chose_it(start, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        monkeypatch.setattr(starting, "USUAL_PORT", port)
        with pytest.raises(ProblemsError, match="cannot listen"):
            start(port)
        assert Visitor(start(None).address).status == 200


@pytest.mark.skipif(os.name != "posix", reason="It needs a shell and SIGTERM.")
def test_the_command_opens_its_address_and_a_second_one_only_opens_it_again(tmp_path):
    folder, opened, browser = tmp_path / "新しい フォルダー", tmp_path / "opened", tmp_path / "browser"
    browser.write_text(f'#!/bin/sh\necho "$1" >> "{opened}"\n')
    browser.chmod(0o700)
    command = [*KEIHO, "start", "--dir", folder, "--port", "0"]
    with subprocess.Popen(
        command, env=environment(BROWSER=str(browser)), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as first:
        try:
            address = first.stdout.readline().split()[-1]
            second = keiho("start", "--dir", folder, BROWSER=str(browser))
            assert (second.returncode, address in second.stdout) == (0, True)
            eventually(lambda: opened.read_text().split() == [address, address])
        finally:
            first.terminate()
        assert address.partition("code=")[2] not in first.stderr.read()
    assert first.returncode == 0
