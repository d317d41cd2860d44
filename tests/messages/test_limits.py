"""No template holds up anyone's warning."""

import tracemalloc

import pytest

from bot.messages import metering
from bot.messages.templates import Format, TemplateError, Templates
from bot.model import limits
from tests.support.story import rain, write_yaml

BIG = "{% set s = 'x' * 1000000 %}"
ENDLESS = "{% set r = range(99999) %}{% for a in r %}{% for b in r %}{% endfor %}{% endfor %}"
ENDLESS_IN_EARNEST = "{% if team != 'example' %}" + ENDLESS + "{% endif %}ours"
BUILT_IN = "🟥 レベル３大雨警報 発表：千代田区"


@pytest.fixture(autouse=True)
def short_limits(monkeypatch):
    monkeypatch.setattr(limits, "TEMPLATE_SECONDS", 0.3)
    monkeypatch.setattr(limits, "TEMPLATE_QUICK_SECONDS", 0.1)


@pytest.fixture
def overruns(monkeypatch):
    """The limit of each rendering that has run out of time."""
    seen = []
    leave = metering.rendering

    class Watched:
        def __enter__(self):
            self.inner = leave()
            self.inner.__enter__()

        def __exit__(self, type_, error, traceback):
            if "ran for more" in str(error):
                seen.append(float(str(error).split()[-2]))
            return self.inner.__exit__(type_, error, traceback)

    monkeypatch.setattr(metering, "rendering", Watched)
    return seen


@pytest.mark.parametrize(
    "source",
    [
        '{{ range(100000) | map("replace", "1", "x" * 300000) | list }}',
        '{{ range(100000) | map("replace", "1", "x" * 150) | map("replace", "x", "y" * 150) | list }}',
        BIG + "{{ range(100000) | map(attribute='no', default=s) | sort }}",
        BIG + "{{ range(100000) | groupby('no', default=s) }}",
        BIG + "{{ [[s]] | sort(attribute='0,' * 99 ~ '0') }}",
        BIG + "{{ " + " ~ ".join(["s"] * 500) + " }}",
        BIG + "".join(f"{{% set a{n} = s[1:] %}}" for n in range(500)),
        BIG + "".join(f"{{% set a{n} = s.upper() %}}" for n in range(500)),
        BIG + "{% set all %}{% for n in range(999) %}{{ s ~ n }}{% endfor %}{% endset %}",
        BIG + "{% macro m() %}{{ varargs | sort | length }}{% endmacro %}{{ m(" + "s, " * 500 + ") }}",
        BIG + "{{ {}.fromkeys(range(500), s) | string }}",
        BIG + "{{ s.strip('y' * 1000000 ~ 'x') }}",
        "{{ '%500000000d' is odd }}",
        "{{ ('f' * 1000000) | int(base=16) // ('f' * 500000) | int(base=16) }}",
        "{% set many = [0] * 600000 %}{{ range(1, 100000) | select('in', many) | list }}",
        "{{ [range(9).count] * 1000000 }}",
        "{% set a = 1 %}{% if a %}{% endif %}" * 4000,
    ],
    ids=lambda source: source.removeprefix(BIG)[:60],
)
def test_a_template_is_stopped_before_it_takes_much_memory(tmp_path, source):
    templates = Templates(write_yaml(tmp_path / "own.txt.j2", source).parent)
    tracemalloc.start()
    try:
        with pytest.raises(TemplateError, match=r"the limit of|SecurityError|takes a number"):
            templates.render("own", Format.TEXT, {})
        assert tracemalloc.get_traced_memory()[1] < 60 * limits.MB
    finally:
        tracemalloc.stop()


def test_includes_that_double_at_each_step_are_stopped(tmp_path):
    for step in range(40):
        write_yaml(tmp_path / f"{step}.txt.j2", f"{{% include '{step + 1}.txt.j2' ignore missing %}}" * 2)
    with pytest.raises(TemplateError, match="ran for more than"):
        Templates(tmp_path).render("0", Format.TEXT, {})


@pytest.mark.parametrize("source", [ENDLESS, ENDLESS_IN_EARNEST], ids=["at load", "in earnest"])
def test_a_template_that_hit_a_limit_is_set_aside_until_it_is_changed(world, overruns, source):
    write_yaml(world.folder / "templates/own.txt.j2", source)
    world.team(template="own", notify=[{"slack": [f"#c{n}" for n in range(16)]}])
    world.start().poll(rain(千代田区="03"))
    write_yaml(world.folder / "templates/another.txt.j2", "theirs")
    world.reload()
    world.poll(rain(千代田区="43"))
    assert (len(overruns), world.slack.titles("#c15")[0]) == (1, BUILT_IN)
    assert "own is set aside until its files change" in world.slack.to("#ops")[0]["text"]

    write_yaml(world.folder / "templates/own.txt.j2", "mended")
    world.reload()
    world.poll(rain(千代田区="33"))
    assert world.slack.titles("#c15")[-1] == "mended"


def test_only_the_first_of_many_endless_templates_gets_the_full_time_and_a_sound_one_is_still_used(world, overruns):
    for name in "abcd":
        write_yaml(world.folder / f"templates/{name}.txt.j2", "ours" if name == "d" else ENDLESS_IN_EARNEST)
        world.team(name, template=name, notify=[{"slack": f"#{name}"}])
    world.start().poll(rain(千代田区="03"))
    assert overruns == [0.3, 0.1, 0.1]
    assert [world.slack.titles(f"#{name}")[0] for name in "abcd"] == [BUILT_IN] * 3 + ["ours"]


def test_when_a_polls_time_is_used_up_the_built_in_template_serves_for_that_poll_alone(world, monkeypatch):
    write_yaml(world.folder / "templates/own.txt.j2", "ours")
    world.team(template="own")
    world.start()
    with monkeypatch.context() as patch:
        patch.setattr(limits, "TEMPLATES_SECONDS", 0)
        world.poll(rain(千代田区="03"))
    world.poll(rain(千代田区="43"))
    assert world.slack.titles() == [BUILT_IN, "ours"]
    assert "it was not run" in world.slack.to("#ops")[0]["text"]


def test_a_template_that_is_slow_on_every_message_is_set_aside_when_it_loads(world, monkeypatch):
    monkeypatch.setattr(limits, "PROOFREADING_SECONDS", 0)
    write_yaml(world.folder / "templates/own.txt.j2", "ours")
    world.team(template="own")
    world.start().poll(rain(千代田区="03"))
    assert world.slack.titles() == [BUILT_IN]
