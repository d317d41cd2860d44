"""`keiho init --sites`."""

import pytest

from bot.setup.presets import Preset
from tests.support.chain import stores


@pytest.mark.parametrize("policy", [[], *(["--preset", preset.value] for preset in Preset)])
def test_every_policy_watches_the_list_where_it_lies_and_passes_its_tests(cli, tmp_path, policy):
    stores(tmp_path, "柏店,柏市", "鎌倉店,鎌倉市", headings="名称,住所", name="店舗 #1.csv")
    assert "Rows read: 2 of 2." in cli("init", "--sites", "店舗 #1.csv", *policy).stdout
    written = (tmp_path / "rules/my-team.yaml").read_text("utf-8")
    assert ('\nareas_from: "../店舗 #1.csv"\n' in written, "\nareas:" in written) == (True, False)
    assert "tsunami" in written
    assert (cli("check", "--strict").exit_code, cli("test").exit_code) == (0, 0)


def test_an_unread_row_is_named_and_areas_add_to_the_list(cli, tmp_path):
    stores(tmp_path, "柏店,柏市", "台北店,台湾台北市", headings="名称,住所")
    assert "stores.csv:3: " in cli("init", "--sites", "stores.csv", "--areas", "大阪市").stdout
    assert "areas: [大阪府大阪市]\nareas_from:" in (tmp_path / "rules/my-team.yaml").read_text("utf-8")


@pytest.mark.parametrize("name", ["stores.csv", "missing.csv"])
def test_nothing_is_written_for_a_list_that_has_no_site(cli, tmp_path, name):
    stores(tmp_path, "台北店,台湾台北市", headings="名称,住所")
    result = cli("init", "--sites", name)
    assert (result.exit_code, name in result.stderr, (tmp_path / "rules").exists()) == (1, True, False)
