"""The last word to the destinations of a team whose file is deleted."""

from tests.support.mail import body
from tests.support.story import rain, wind

ENDED = "tokyo の監視を終了しました"
NOT_LIFTED = "【監視終了】🟪 レベル４大雨危険警報 通知対象から除外（解除ではありません）：千代田区"


def start_two_teams(world, **tokyo):
    """Returns the file of the team in Tokyo. The other keeps the folder from being empty."""
    world.team("okinawa", areas="那覇市", notify=[{"slack": "#general"}])
    path = world.team(**tokyo)
    world.start()
    return path


def delete(world, path):
    path.unlink()
    world.reload()


def test_a_warning_that_stands_is_said_to_be_unwatched_and_not_lifted_on_every_channel(world):
    path = start_two_teams(world, notify=[{"slack": "#bosai"}, {"email": "soumu@example.com"}])
    world.poll(rain(千代田区="43"))
    delete(world, path)
    world.start().poll(rain(千代田区=""))

    first, last = world.slack.to("#bosai")
    assert (world.slack.titles()[-1], last.get("thread_ts")) == (NOT_LIFTED, None)
    assert "解除ではありません" in world.slack.as_it_reads_now(first)["text"]
    [_, mail] = world.mail.mails
    assert body(mail).startswith(NOT_LIFTED)
    assert "このチームの通知は届きません" in body(mail)


def test_on_a_calm_day_the_channel_learns_that_its_silence_no_longer_means_safety(world):
    delete(world, start_two_teams(world))
    assert world.slack.titles() == [f"⚠️ {ENDED}"]
    assert "警報が発表されても" in world.slack.to("#bosai")[0]["text"]


def test_what_another_team_follows_in_the_same_channel_is_not_called_unwatched(world):
    world.team("wind", rules=[{"match": {"hazards": "wind"}}])
    path = start_two_teams(world)
    world.poll(rain(千代田区="43"), wind(千代田区="05"))
    delete(world, path)
    assert world.slack.titles()[-1] == NOT_LIFTED


def test_a_file_that_is_only_renamed_is_no_news_to_anyone(world):
    path = start_two_teams(world)
    path.rename(path.with_name("honsha.yaml"))
    world.reload()
    assert world.slack.posts == []
