"""`keiho backup` and `keiho restore`."""

import json
import os
import zipfile

import pytest
import yaml

from bot.settings.config import load_config
from bot.setup.archive import MANIFEST_NAME
from tests.store.faults import run_sql, zero_a_page
from tests.support.servers import eventually
from tests.support.slack import TOKEN
from tests.support.story import rain, snapshot, write_yaml
from tests.support.world import json_lines, keiho

LEVEL_4 = "🟪 レベル４大雨危険警報 発表：千代田区"
unix_only = pytest.mark.skipif(os.name != "posix", reason="needs Unix links and permissions")


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repack(path, changed):
    contents = members(path) | changed
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in contents.items():
            if content is not None:
                archive.writestr(name, content)


def tree(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock"}


@pytest.fixture
def elsewhere(tmp_path_factory):
    return tmp_path_factory.mktemp("総務 PC")


@pytest.fixture
def saved(world, cli, elsewhere):
    """An archive of an installation that has told of one warning, and has stopped."""
    world.start().poll(rain(千代田区="43"))
    world.stop()
    assert cli("backup", elsewhere / "keiho.zip").exit_code == 0
    return elsewhere / "keiho.zip"


def test_a_backup_of_the_running_process_carries_on_in_another_folder(live, elsewhere):
    write_yaml(live.folder / "rules/拠点.csv", "名称,住所\n本社,東京都千代田区丸の内\n")
    write_yaml(live.folder / "templates/own.txt.j2", "{{ title }}")
    write_yaml(live.folder / "env", "SLACK_BOT_TOKEN=made-up")
    live.team(areas_from="拠点.csv", template="own")
    live.publish(snapshot())
    bot = live.spawn()
    eventually(live.slack.titles)
    live.publish(rain(千代田区="43"))
    eventually(lambda: [line["state"] for line in json_lines(live.cli("history", "--json").stdout)] == ["sent"] * 2)
    archive = live.folder / "keiho.zip"
    assert live.cli("backup", archive).returncode == 0
    assert not any(b"made-up" in content for content in members(archive).values())
    refused = live.cli("restore", archive, "--force")
    assert (refused.returncode, "Keiho is running" in refused.stderr, bot.poll()) == (1, True, None)
    bot.kill()
    bot.wait()

    restored = keiho("restore", archive, cwd=elsewhere)
    assert (restored.returncode, "KEIHO_SLACK_TOKEN" in restored.stderr) == (0, True), restored.stderr
    names = {path.relative_to(elsewhere).as_posix() for path in tree(elsewhere)}
    assert names == {"config.yaml", "keiho.db", "rules/tokyo.yaml", "rules/拠点.csv", "templates/own.txt.j2"}
    secrets = {"KEIHO_SLACK_TOKEN": TOKEN, "KEIHO_SLACK_WEBHOOKS_OSAKA": live.settings["slack"]["webhooks"]["osaka"]}
    assert keiho("run", "--once", cwd=elsewhere, **secrets).returncode == 0
    live.publish(rain(千代田区=""))
    keiho("run", "--once", cwd=elsewhere, **secrets)
    _, warning, picture, lifting = live.slack.to("#bosai")
    assert picture["text"].startswith("【現在の状況】🟪 レベル４大雨危険警報 発表中")
    assert lifting["thread_ts"] == warning["ts"]
    [notice] = live.slack.to("#ops")
    assert ("restored from keiho.zip" in notice["text"], "may be repeated" in notice["text"]) == (True, True)


SECRETS = """
database: postgresql://keiho:made-up-1@127.0.0.1/keiho
slack: {token: xoxb-made-up-2, app_token: "${APP_TOKEN}", webhooks: {本社: "https://example.com/made-up-3/${PART}"}}
email: {host: localhost, from: keiho@example.com, username: keiho, password: abc}
msteams: {bare: "https://example.com/x?sig=made-up-4", whole: {url: "https://example.com/made-up-5", owner: 総務}}
chatwork: {room: {token: made-up-6, room_id: "0123"}}
lineworks: {bot: {bot_id: "1", client_secret: made-up-7, private_key_file: bot.pem}}
webhooks: {sign: {url: "https://example.com/made-up-8", secret: made-up-9}}
apprise: {phone: "json://localhost/made-up-10"}
dmdata: {api_key: made-up-11}
operator: {heartbeat_url: "https://example.com/made-up-12"}  # was https://example.com/made-up-13
web: {token: made-up-14}
"""


def test_every_secret_stays_out_and_every_other_setting_stays_in(cli, tmp_path):
    write_yaml(tmp_path / "config.yaml", SECRETS)
    write_yaml(tmp_path / "bot.pem", "made-up-key")
    result = cli("backup", "keiho.zip")
    assert ("pg_dump" in result.stderr, "bot.pem" in result.stderr) == (True, True)
    contents = members(tmp_path / "keiho.zip")
    assert not any(b"made-up" in content for content in contents.values())
    settings = yaml.safe_load(contents["config.yaml"])
    kept = {"host": "localhost", "from": "keiho@example.com", "username": "keiho"}
    assert settings["email"] == kept | {"password": "${KEIHO_EMAIL_PASSWORD}"}
    assert (settings["slack"]["app_token"], settings["chatwork"]["room"]["room_id"]) == ("${APP_TOKEN}", "0123")
    assert settings["msteams"]["whole"]["owner"] == "総務"


@unix_only
def test_secrets_that_are_asked_for_come_back_for_their_owner_alone(cli, tmp_path, elsewhere):
    write_yaml(tmp_path / "config.yaml", SECRETS)
    write_yaml(tmp_path / "bot.pem", "made-up-key")
    cli("backup", "keiho.zip", "--with-secrets")
    assert cli("restore", "keiho.zip", "--dir", elsewhere).exit_code == 0
    assert (elsewhere / "config.yaml").read_text("utf-8") == SECRETS
    private = tmp_path / "keiho.zip", elsewhere / "config.yaml", elsewhere / "bot.pem"
    assert [path.stat().st_mode & 0o077 for path in private] == [0, 0, 0]


@pytest.mark.parametrize(
    ("comment", "kept"),
    [("# ask IT for a new one", True), ("# token: xoxb-123-made-up", False)],
    ids=["plain", "token"],
)
def test_a_config_of_variables_is_kept_as_it_is_unless_a_comment_holds_a_secret(cli, tmp_path, comment, kept):
    text = f"database: postgresql://keiho:${{PASSWORD}}@127.0.0.1/keiho\nslack:\n  token: ${{TOKEN}}  {comment}\n"
    write_yaml(tmp_path / "config.yaml", text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PASSWORD", "made-up-password")
        cli("backup", "keiho.zip")
    saved = members(tmp_path / "keiho.zip")["config.yaml"].decode()
    assert (comment in saved, yaml.safe_load(saved)) == (kept, yaml.safe_load(text))


def test_nothing_is_overwritten_unasked_and_what_is_replaced_is_kept(world, cli, saved):
    edited = world.team(areas="新宿区").read_bytes()
    world.team("osaka")
    before = tree(world.folder)
    refused = cli("restore", saved)
    assert (refused.exit_code, tree(world.folder)) == (1, before)
    assert [name in refused.stderr for name in ("tokyo.yaml", "keiho.db", "config.yaml")] == [True, True, False]

    forced = cli("restore", saved, "--force")
    assert (forced.exit_code, "osaka.yaml is not in the archive" in forced.stderr) == (0, True)
    assert "千代田区" in (world.folder / "rules/tokyo.yaml").read_text("utf-8")
    assert {edited, before[world.folder / "keiho.db"]} <= set(tree(world.folder).values())
    assert load_config(world.folder / "config.yaml").file.slack.token == TOKEN


def test_the_write_ahead_log_of_a_killed_bot_is_not_applied_to_the_restored_database(live, cli):
    live.team()
    live.cli("run", "--once")
    cli("backup", "keiho.zip")
    bot = live.spawn()
    live.publish(rain(千代田区="43"))
    eventually(lambda: LEVEL_4 in live.slack.titles())
    bot.kill()
    bot.wait()
    assert cli("restore", "keiho.zip", "--force").exit_code == 0
    [old] = live.folder.glob("keiho.db.replaced-*[0-9]")
    letters = [run_sql(f"sqlite:///{path}", "SELECT letter FROM outbox")[0] for path in (old, live.folder / "keiho.db")]
    assert [any(LEVEL_4.encode() in letter for (letter,) in rows) for rows in letters] == [True, False]


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-100])


def with_a_bit_flipped(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


def with_a_damaged_database(path):
    database = path.with_name("unpacked.db")
    database.write_bytes(members(path)["keiho.db"])
    zero_a_page(database)
    repack(path, {"keiho.db": database.read_bytes()})


@pytest.mark.parametrize(
    "spoil",
    [
        cut_short,
        with_a_bit_flipped,
        with_a_damaged_database,
        lambda path: repack(path, {"rules/tokyo.yaml": None}),
        lambda path: repack(path, {MANIFEST_NAME: b"{}"}),
        lambda path: path.write_bytes(b""),
    ],
)
def test_a_damaged_archive_is_refused_and_nothing_is_touched(world, cli, saved, spoil):
    world.team(areas="新宿区")
    before = tree(world.folder)
    spoil(saved)
    result = cli("restore", saved, "--force")
    assert (result.exit_code, "damaged" in result.stderr, tree(world.folder)) == (1, True, before)


@pytest.mark.parametrize("name", ["../out.yaml", "rules/../../out.yaml", "..\\out.yaml", "C:out.yaml", "ABSOLUTE"])
def test_a_path_outside_the_folder_is_refused(cli, saved, elsewhere, name):
    name = name.replace("ABSOLUTE", (elsewhere / "out.yaml").as_posix())
    manifest = json.loads(members(saved)[MANIFEST_NAME])
    repack(saved, {name: b"x", MANIFEST_NAME: json.dumps(manifest | {"files": [*manifest["files"], name]})})
    result = cli("restore", saved, "--dir", elsewhere / "new", "--force")
    assert (result.exit_code, "outside" in result.stderr, list(tree(elsewhere))) == (1, True, [saved])


@unix_only
def test_a_link_that_leads_out_of_the_folder_is_not_followed(cli, saved, elsewhere):
    (elsewhere / "new").mkdir()
    (elsewhere / "new/rules").symlink_to(elsewhere)
    result = cli("restore", saved, "--dir", elsewhere / "new", "--force")
    assert (result.exit_code, "outside" in result.stderr, (elsewhere / "tokyo.yaml").exists()) == (1, True, False)


def test_what_lay_outside_the_folder_is_saved_but_only_a_config_that_is_there_sends_anything_back(
    world, cli, elsewhere
):
    team = write_yaml(elsewhere / "share/tokyo.yaml", world.team().read_text("utf-8"))
    database, new = elsewhere / "state.db", elsewhere / "new"
    world.configure(rules=str(team.parent), database=f"sqlite:///{database}")
    world.start().stop()
    cli("backup", "keiho.zip")
    team.unlink()
    database.unlink()
    refused = cli("restore", "keiho.zip", "--dir", new)
    assert (refused.exit_code, f"sqlite:///{database}" in refused.stderr, database.exists()) == (1, True, False)

    write_yaml(new / "config.yaml", {"database": f"sqlite:///{database}"})
    restored = cli("restore", "keiho.zip", "--dir", new, "--force")
    assert (database.exists(), team.exists(), f"If {team} is lost" in restored.stderr) == (True, False, True)
    assert len(list(new.glob(".elsewhere/**/tokyo.yaml"))) == 1


def test_a_backup_replaces_only_an_earlier_backup_and_never_with_a_damaged_database(world, cli, saved):
    assert cli("backup", saved).exit_code == 0
    before = tree(world.folder) | tree(saved.parent)
    assert cli("backup", "config.yaml").exit_code == 1
    assert tree(world.folder) | tree(saved.parent) == before
    zero_a_page(world.folder / "keiho.db")
    result = cli("backup", saved)
    assert (result.exit_code, "damaged" in result.stderr, saved.read_bytes()) == (1, True, before[saved])


def test_a_bot_that_runs_on_postgresql_is_seen_too(postgres_url, make_world, cli):
    world = make_world(database=postgres_url).start()
    cli("backup", "keiho.zip")
    world.team(areas="新宿区")
    assert "Keiho is running" in cli("restore", "keiho.zip", "--force").stderr
    world.stop()
    eventually(lambda: cli("restore", "keiho.zip", "--force").exit_code == 0)
    assert "千代田区" in (world.folder / "rules/tokyo.yaml").read_text("utf-8")
