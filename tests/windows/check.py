"""From the installer to a delivered warning, and on through a power cut, an upgrade and removal: `make wine-check`."""

import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from bot.service.starting import ADDRESS_FILE
from tests.support.chats import Teams
from tests.support.servers import eventually
from tests.support.starting import STORES, Visitor
from tests.support.story import rain, snapshot
from tests.support.world import World
from tests.windows.wine import windows_10
from tools.build_windows import ROOT

SERVICE_KEY = r"HKLM\System\CurrentControlSet\Services\Keiho"


class Office:
    """A PC under Wine, with JMA and Teams on loopback."""

    def __init__(self, wine, world, teams):
        self.wine, self.world, self.teams = wine, world, teams
        self.program, self.data = wine.drive / "Program Files/Keiho", wine.drive / "ProgramData/Keiho"

    def install(self):
        self.wine.run(max(ROOT.glob("dist/keiho-*-setup.exe"), key=lambda path: path.stat().st_mtime), "/S")

    def output_of(self, *command, **options):
        options = {"stdin": subprocess.DEVNULL, "capture_output": True, "check": False} | options
        return self.wine.run(*command, **options).stdout.decode("utf-8", "replace")

    def page(self):
        def opened():
            try:
                return Visitor((self.data / ADDRESS_FILE).read_text("utf-8").strip())
            except OSError:
                return None

        return eventually(opened, timeout=300)

    def is_told_once(self, code, words):
        self.world.publish(rain(千代田区=code))
        eventually(lambda: self.titles_with(words))
        self.world.polls_pass()
        assert len(self.titles_with(words)) == 1, self.titles_with(words)

    def titles_with(self, words):
        return [post.text for post in self.teams.posts if words in post.text.splitlines()[0]]


def the_installer_leaves_a_service_that_starts_at_boot(office):
    office.install()
    entry = " ".join(office.output_of("reg", "query", SERVICE_KEY).split())
    assert ("Start REG_DWORD 0x2" in entry, "LocalService" in entry) == (True, True), entry


def the_set_up_ends_in_a_delivered_level_4(office):
    office.world.publish(snapshot())
    admin = office.page().make_account()
    admin.go("/setup/places").press("Read the list", list=("店舗 一覧.csv", STORES.encode("cp932")))
    admin.go("/setup/policy").press("Next", team_name="総務部", policy="office")
    admin.go("/setup/channels/msteams").press("Save", msteams_url=office.teams.settings("hq")["url"], name="hq")
    admin.go("/setup/network").press("Save", feed_url=office.world.jma.base_url, feed_interval="1")
    admin.go("/setup/troubles").press("Next").press("Start watching")
    office.world.polls_pass()
    office.is_told_once("43", "レベル４大雨危険警報")
    assert "丸の内店" in admin.go("/").text


def it_comes_back_by_itself_after_a_power_cut(office):
    office.wine.cut_the_power()
    office.wine.boot()
    office.page()
    office.is_told_once("33", "レベル５大雨特別警報")


def an_upgrade_keeps_the_account_and_what_was_told(office):
    left_over = office.program / "python/Lib/site-packages/of_the_last_release.py"
    left_over.touch()
    office.install()
    assert not left_over.exists()
    assert "丸の内店" in office.page().sign_in().text
    office.is_told_once("03", "Lowered to Level 3")
    assert len(office.titles_with("レベル５大雨特別警報")) == 1


def the_command_works_beside_the_service(office):
    history = office.output_of("cmd", "/c", r"C:\Program Files\Keiho\keiho.cmd", "history", "--json", cwd=office.data)
    assert "レベル５大雨特別警報" in history, history


def removal_keeps_the_data(office):
    office.wine.run(office.program / "uninstall.exe", "/S")
    eventually(lambda: not office.program.exists(), timeout=300)  # The uninstaller hands over to a copy of itself.
    assert "ImagePath" not in office.output_of("reg", "query", SERVICE_KEY)
    assert all((office.data / name).exists() for name in ("config.yaml", "keiho.db", "accounts.json"))
    assert "Traceback" not in (office.data / "keiho.log").read_text("utf-8")


STEPS = (
    the_installer_leaves_a_service_that_starts_at_boot,
    the_set_up_ends_in_a_delivered_level_4,
    it_comes_back_by_itself_after_a_power_cut,
    an_upgrade_keeps_the_account_and_what_was_told,
    the_command_works_beside_the_service,
    removal_keeps_the_data,
)


def main():
    with (
        tempfile.TemporaryDirectory() as scratch,
        windows_10(Path(scratch)) as wine,
        closing(World(Path(scratch), real_time=True)) as world,
        closing(Teams(world.clock)) as teams,
    ):
        office = Office(wine, world, teams)
        for step in STEPS:
            try:
                step(office)
            except Exception:
                sys.stderr.writelines(log.read_text("utf-8") for log in office.data.glob("keiho.log"))
                sys.stderr.writelines(f"{post.text}\n\n" for post in teams.posts)
                raise
            sys.stdout.write(f"ok: {step.__name__.replace('_', ' ')}\n")
            sys.stdout.flush()


if __name__ == "__main__":
    main()
