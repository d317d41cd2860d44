"""A change to a YAML file touches nothing else in it."""

import copy
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bot.documents.problems import ProblemsError
from bot.documents.rewriting import YamlText

TEAM = """\
# The head office.
team:   本社    # as messages name it
areas: [016000, 千代田区]
notify: &everyone  # all of them
  - slack: "#bosai"
quiet_hours: 22:00-07:00

rules:
  # Storms.
  - name: storm
    match: &storm {hazards: [wind], min_severity: 警報}

  # The same by night.
  - name: night
    match: *storm
    message: |
      Stay in.
tests:
- {given: {kinds: 暴風警報}, expect: *everyone}
"""


def yaml(text=TEAM):
    return YamlText(Path("team.yaml"), text.encode())


@pytest.mark.parametrize(
    ("location", "value", "old", "new"),
    [
        (("team",), "支社", "team:   本社    #", "team: 支社    #"),
        (("areas",), ["016000", "港区", "千代田区"], "016000, ", "016000, 港区, "),
        (("areas",), ["016000"], ", 千代田区]", "]"),
        (("areas", 0), None, "016000, ", ""),
        (("quiet_hours",), None, "quiet_hours: 22:00-07:00\n", ""),
        (("notify", 1), {"email": "a@example.com"}, '"#bosai"\n', '"#bosai"\n  - email: a@example.com\n'),
        (("notify",), "console", '&everyone  # all of them\n  - slack: "#bosai"', "&everyone console  # all of them"),
        (("rules", 0, "match", "min_level"), 4, "警報}\n\n", "警報, min_level: 4}\n\n"),
        (("rules", 0, "name"), None, "name: storm\n    ", ""),
        (("rules", 1, "message"), "a: #b", "|\n      Stay in.", '"a: #b"'),
        (("rules", 1, "match", "hazards"), None, "match: *storm", "match: {min_severity: 警報}"),
        (("rules", 2), {"name": "x", "threads": False}, "Stay in.\n", "Stay in.\n  - name: x\n    threads: false\n"),
        (("web", "token"), "${TOKEN}", "*everyone}\n", '*everyone}\nweb: {token: "${TOKEN}"}\n'),
    ],
)
def test_only_the_characters_of_the_value_change(location, value, old, new):
    file = yaml()
    file.put(location, value)
    assert file.text == TEAM.replace(old, new)


def test_a_removed_item_takes_its_own_comment_and_hands_its_anchor_on():
    file = yaml()
    file.put(("rules", 0), None)
    assert "Storms" not in file.text
    assert "  # The same by night.\n  - name: night\n    match: &storm {hazards: [wind]," in file.text


def test_items_change_places_with_their_comments_and_the_anchor_stays_first():
    file = yaml()
    file.swap(("rules",), 0)
    assert "rules:\n  # The same by night.\n  - name: night\n    match: &storm {" in file.text
    assert "\n\n  # Storms.\n  - name: storm\n    match: *storm\ntests:" in file.text


def test_a_merged_key_can_be_removed_from_one_place():
    file = yaml("a: &base {x: 1, y: 2}\nb:\n  <<: *base\n  z: 3\n")
    file.put(("b", "x"), None)
    assert file.data == {"a": {"x": "1", "y": "2"}, "b": {"y": "2", "z": "3"}}


def test_a_lone_mapping_keeps_its_comments_when_it_becomes_a_list():
    file = yaml("report:\n  at: 6時  # before school\n  # never on holidays\n  days: 平日\n")
    file.put(("report",), [file.get("report"), {"at": "17時"}])
    assert file.text == "report:\n  - at: 6時  # before school\n    # never on holidays\n    days: 平日\n  - at: 17時\n"


def test_notepads_line_ends_and_mark_stay():
    file = yaml("\ufeffa: 1\r\n# end\r\n")
    file.put(("b",), 2)
    assert file.content == "\ufeffa: 1\r\nb: 2\r\n# end\r\n".encode()


@pytest.mark.parametrize("text", ["", "# nothing yet\n", "email:\n  # host: x\n"])
def test_a_key_can_be_put_where_there_is_nothing_yet(text):
    file = yaml(text)
    file.put(("email", "port"), 25)
    assert (file.data, file.text.count("#")) == ({"email": {"port": "25"}}, text.count("#"))


def test_broken_yaml_is_refused_with_its_line():
    with pytest.raises(ProblemsError, match=r"team\.yaml:2"):
        yaml("a: 1\na: 2\n")


AWKWARD = ["null", "~", "", " a", "a\nb", "*x", "- a", "a, 注意：b", "a\u3000#b", "x: ［a］", "\x85", "😀", "'\"\\"]
VALUES = st.recursive(
    st.sampled_from(AWKWARD) | st.text(max_size=6),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["name", "a", "列"]), inner),
    max_leaves=5,
)


def places(data, at=()):
    if isinstance(data, dict | list):
        for part in data if isinstance(data, dict) else range(len(data)):
            yield (*at, part)
            yield from places(data[part], (*at, part))


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.data())
def test_any_changes_are_read_back_as_they_were_meant(data):
    file = yaml(TEAM.replace("*storm", "{}").replace("*everyone", "silence"))
    for _ in range(3):
        wanted = parent = copy.deepcopy(file.data)
        *way, last = location = data.draw(st.sampled_from(list(places(wanted))))
        for part in way:
            parent = parent[part]
        parent[last] = value = data.draw(st.none() | VALUES)
        if value is None:
            del parent[last]
        file.put(location, value)
        assert file.data == wanted
        assert file.text.startswith("# The head office.\n")
