"""/record and its files."""

import io

import openpyxl
import pytest
from lxml import html

from tests.support.accounts import add_accounts, sign_in
from tests.support.story import rain, write_yaml

TOKEN = {"Authorization": "Bearer made-up-web-token"}


@pytest.fixture
def client(world, make_client):
    """Two teams have had a warning, and the mail to one was refused."""
    write_yaml(world.folder / "rules/sites.csv", "名称,住所\n本社,東京都千代田区丸の内9-9-9")
    world.team(areas_from="sites.csv", notify=[{"email": "baba@example.org"}])
    world.team("osaka", areas="大阪市")
    world.configure(web={"token": "made-up-web-token"})
    add_accounts(world.folder)
    client = make_client()
    world.mail.refuse = lambda to: f"550 5.1.1 <{to}>: no user baba"
    world.poll(rain(千代田区="03"), rain(大阪市="43"))
    world.poll()
    return client


def cells(answer):
    if "csv" in answer.content_type:
        return answer.data.decode("utf-8-sig")
    book = openpyxl.load_workbook(io.BytesIO(answer.data))
    return " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)


def test_the_forms_own_values_give_a_file_of_the_last_week(client):
    [form] = html.fromstring(client.get("/record", headers=TOKEN).text).forms
    answer = client.get(form.action[1:], query_string=dict(form.fields), headers=TOKEN)
    assert "keiho-20260625-20260701.xlsx" in answer.headers["Content-Disposition"]
    assert [word for word in ("本社", "大阪市", "レベル３大雨警報") if word not in cells(answer)] == []


def test_an_admin_gets_what_the_command_writes(world, client):
    sign_in(client, "admin")
    period = {"since": "2026-07-01 12:00", "until": "2026-07-01 12:01"}
    world.cli("export", *(f"--{name}={value}" for name, value in period.items()), "record.csv")
    written = (world.folder / "record.csv").read_text("utf-8-sig").splitlines()
    shown = cells(client.get("/record.csv", query_string=period)).splitlines()
    assert [line for line in shown if "本社" in line] == [line for line in written if "本社" in line] != []


@pytest.mark.parametrize("form", ["xlsx", "csv"])
def test_the_shared_token_gets_no_address_and_an_editor_only_their_team(client, form):
    def found(answer):
        return [word for word in ("本社", "大阪市", "baba", "丸の内9") if word in cells(answer)]

    assert found(client.get(f"/record.{form}", headers=TOKEN)) == ["本社", "大阪市"]
    sign_in(client, "viewer")
    assert found(client.get(f"/record.{form}?team=")) == ["本社"]
    sign_in(client, "editor")
    assert found(client.get(f"/record.{form}")) == ["本社", "baba", "丸の内9"]


def test_a_bad_period_is_explained_beside_its_field(client):
    for query, field in (("since=soon", "since"), ("until=13/45", "until"), ("since=2027-01-01", "since")):
        answer = client.get(f"/record.csv?{query}", headers=TOKEN)
        assert (answer.status_code, html.fromstring(answer.text).xpath("//*[@aria-invalid]/@name")) == (400, [field])
