import ast
import re
import string
import threading

import polib
import pytest

from bot import language
from bot.documents.problems import did_you_mean
from tools import catalogues

HELD = {path.stem: polib.pofile(str(path)) for path in sorted(language.CATALOGUES.glob("*.po"))}
ENTRIES = [entry for catalogue in HELD.values() for entry in catalogue]


def japanese(entry):
    return entry.msgstr or entry.msgstr_plural.get(0, "")


def fields(text):
    return {name for _, name, _, _ in string.Formatter().parse(text) if name}


def test_the_catalogues_hold_what_the_code_says_and_no_more():
    held = {name: {entry.msgid: entry.msgid_plural for entry in catalogue} for name, catalogue in HELD.items()}
    assert held == catalogues.wanted(), "run: python -m tools.catalogues"


def test_every_sentence_is_in_japanese():
    assert [e.msgid for e in ENTRIES if e.fuzzy or not re.search("[、-ヿ一-鿿（）：]", japanese(e))] == []


def test_a_translation_has_the_fields_of_its_english():
    assert [e.msgid for e in ENTRIES if fields(japanese(e)) != fields(e.msgid_plural or e.msgid)] == []


def test_a_sentence_that_two_packages_share_has_one_translation():
    last = {entry.msgid: japanese(entry) for entry in ENTRIES}
    assert [entry.msgid for entry in ENTRIES if japanese(entry) != last[entry.msgid]] == []


def test_every_call_fills_in_its_fields_and_builds_no_sentence_first():
    wrong = []
    for path in catalogues.SOURCE.rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            name = getattr(getattr(call, "func", None), "id", "")
            if name not in ("tr", "tr_count", "later"):
                continue
            sentence, given = call.args[name == "tr_count"], {keyword.arg for keyword in call.keywords}
            built = isinstance(sentence, ast.JoinedStr | ast.BinOp)
            checkable = isinstance(sentence, ast.Constant) and name != "later" and None not in given
            if built or (checkable and fields(sentence.value) - {"count"} != given - {"count"}):
                wrong.append(f"{path}:{call.lineno}")
    assert wrong == []


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({"LANG": "ja_JP.UTF-8"}, "ja"),
        ({"LANG": "ja_JP.UTF-8", "LC_ALL": "C"}, "en"),
        ({"LANG": "ja_JP.UTF-8", "KEIHO_LANGUAGE": "en"}, "en"),
        ({"LANG": "de_DE.UTF-8", "KEIHO_LANGUAGE": "JA"}, "ja"),
        ({"LANG": "de_DE.UTF-8", "KEIHO_LANGUAGE": ""}, "en"),
        ({"LANG": "ja_JP.UTF-8", "KEIHO_LANGUAGE": "日本語"}, "ja"),
        ({"LANG": "de_DE.UTF-8", "KEIHO_LANGUAGE": "klingon"}, "en"),
    ],
)
def test_keihos_own_variable_comes_before_the_locale(variables, expected):
    assert language.preferred(variables) == expected


def test_another_language_is_spoken_in_one_thread_and_for_one_block():
    elsewhere = []
    with language.speaking("ja"):
        assert did_you_mean("rian", ["rain"]) == "rain の誤りではありませんか。"
        thread = threading.Thread(target=lambda: elsewhere.append(did_you_mean("rian", ["rain"])))
        thread.start()
        thread.join()
    assert elsewhere == [did_you_mean("rian", ["rain"])] == ["Did you mean rain?"]


def test_no_space_follows_a_japanese_full_stop():
    assert language.sentences("壊れています。", "", "It failed.", "直します。") == "壊れています。It failed. 直します。"
