"""A user's copies of the templates of a release keep working."""

import io
import subprocess
import tarfile

import pytest

from bot.messages.proofing import proofread
from bot.messages.rendering import Renderer
from bot.messages.templates import Templates
from tests.support.shared import ROOT
from tests.support.story import tornado

RELEASES = ["0f78e14"]


@pytest.fixture(params=RELEASES)
def copies(request, tmp_path):
    archive = subprocess.run(["git", "archive", request.param, "templates"], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        pytest.skip("this checkout lacks the history")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(tmp_path, filter="data")
    return tmp_path / "templates"


@pytest.mark.parametrize("name", ["default", "tornado"])
def test_they_render_every_change_of_every_family(copies, name):
    assert proofread(Renderer(Templates(copies)), name) == []


def test_they_still_get_their_families_fields(copies, bot):
    bot.follow(areas="千代田区")
    bot.receive(tornado("千代田区", sighted_in=["130010"]))
    assert "\n🌪️ 竜巻注意情報【目撃情報あり】 発表\n" in bot.text  # The built-in one would not repeat the title.
    assert "目撃のあった地域（東京都：千代田区）" in bot.text
