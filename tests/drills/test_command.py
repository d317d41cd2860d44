"""`keiho drill` as the real process."""

import subprocess

from tests.support.servers import eventually
from tests.support.story import rain
from tests.support.world import KEIHO, environment, json_lines

RAIN = [{"name": "rain", "match": {"hazards": "rain", "min_severity": "warning"}}]


def start_a_slow_drill(live):
    command = [*KEIHO, "drill", "tokyo", "--scenario", "storm", "--pace", "1h"]
    process = subprocess.Popen(command, cwd=live.folder, env=environment(), stdout=subprocess.PIPE, encoding="utf-8")
    process.log = str
    live.processes.append(process)
    eventually(lambda: any("【訓練】" in title for title in live.slack.titles()))
    return process


def test_with_no_bot_the_command_sends_the_drill_itself_and_the_history_shows_it_apart(live):
    live.team(areas="高知市", rules=[{"match": {"hazards": "tsunami"}}])
    result = live.cli("drill", "tokyo", "--scenario", "tsunami", "--pace", "0.1s")
    assert (result.returncode, result.stderr.count("Keiho is not running")) == (0, 1), result.stderr
    assert "A major tsunami warning → 1 destination\n" in result.stdout
    titles = live.slack.titles()
    assert (len(titles), "大津波警報" in titles[1], titles[-1]) == (5, True, "【訓練】訓練を終了しました")
    assert live.jma.requests == []
    assert [bool(line["drill"]) for line in json_lines(live.cli("history", "--json").stdout)] == [True] * 5


def test_the_running_bot_sends_it_and_a_real_warning_ends_the_command(live):
    live.team(rules=RAIN)
    live.spawn()
    drill = start_a_slow_drill(live)
    live.publish(rain(千代田区="43"))
    output, _ = drill.communicate(timeout=60)
    assert (drill.returncode, "A REAL ALERT" in output) == (1, True)
    eventually(lambda: live.slack.titles()[-1].startswith("【実際の情報・訓練中止】🟪"))
    refused = live.cli("drill", "tokyo", "--scenario", "storm")
    assert (refused.returncode, "A real alert stands" in refused.stderr) == (1, True)


def test_another_command_stops_it(live):
    live.team(rules=RAIN)
    live.configure()
    drill = start_a_slow_drill(live)
    assert live.cli("drill", "tokyo", "--stop").returncode == 0
    drill.communicate(timeout=60)
    assert (drill.returncode, live.slack.titles()[-1]) == (0, "【訓練】訓練を途中で終了しました")


def test_a_destination_that_refuses_the_drill_is_named(live):
    live.team(rules=RAIN)
    live.slack.fail("#bosai", *["channel_not_found"] * 50)
    result = live.cli("drill", "tokyo", "--scenario", "storm", "--pace", "0.1s")
    assert (result.returncode, "Not delivered to slack:#bosai" in result.stderr) == (1, True)
