import pytest

from tests.language.english import unmarked
from tools.catalogues import SOURCE

# These hold the English for what JMA says in Japanese, which only teams that have asked for English read.
FOR_ENGLISH_TEAMS = {SOURCE / "jma/english.py", SOURCE / "families/levels.py", *SOURCE.glob("families/*/advice.py")}
NEVER_SHOWN = {"the rules folder", "give back memory", "Basic {}"}  # a stored key, a thread's name and a header
NEVER_SHOWN |= {"unsupported file format", "*** in database main ***"}  # words of SQLite's that are looked for


def test_every_english_sentence_is_marked_for_the_catalogues():
    found = [
        f"{path}:{line}: {text}"
        for path in SOURCE.rglob("*.py")
        if path not in FOR_ENGLISH_TEAMS
        for line, text in unmarked(path.read_text(encoding="utf-8"))
        if text not in NEVER_SHOWN
    ]
    assert found == []


@pytest.mark.parametrize(
    "source",
    [
        'say("Nothing happened.")',
        'raise ValueError(f"{text} is not {what} here")',
        'log.info("the feed is late: %s", error)',
        'choice("a hazard", words)',
        'say(f"Wrote {path}.")',
        'tr("Wrong: {cause}", cause="it is too late")',
        'ask("Places to watch (千代田区)", "全国")',
    ],
)
def test_an_unmarked_sentence_is_found(source):
    assert len(unmarked(source)) == 1


@pytest.mark.parametrize(
    "source",
    [
        'say(tr("Nothing happened."))',
        '"""What this module is for."""',
        'execute("SELECT name from letters where id is null")',
        'PHRASES = {"ended": ("終了しました", "It has ended")}',
        'raise TypeError("a heat alert has its day")',
    ],
)
def test_what_no_japanese_user_reads_is_let_be(source):
    assert unmarked(source) == []
