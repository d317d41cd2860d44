"""The courier alone, on a real outbox, with a sender that does as it is told."""

import threading
from datetime import timedelta
from uuid import uuid4

import pytest

from bot.channels.contract import BaseSender, DeliveryError, Quota, Verdict
from bot.delivery import pool
from bot.delivery.attempt import MOST_COPIES
from bot.delivery.courier import Courier
from bot.model.destinations import Channel, Destination
from bot.model.letters import BEHIND_ALL, FOREMOST, Letter, Placement, Purpose
from bot.store import history, outbox
from bot.store.database import Database
from tests.support.servers import eventually
from tests.support.story import NOON

DANGER = 8  # the priority of a new danger warning


class Office(BaseSender):
    """The sender, with the courier that serves it and the clock."""

    workers = 3

    def __init__(self, folder):
        self.now = NOON
        self.tries = []
        self.fault = lambda letter: None
        self.limit = None
        self.coastal = frozenset()
        self.database = Database(f"sqlite:///{folder}/keiho.db")
        self.database.lead()
        self.restart()

    def restart(self):
        self.courier = Courier(
            self.database, dict.fromkeys(Channel, self), lambda: self.now, None, lambda: self.coastal
        )

    def send(self, parcel):
        self.tries.append(parcel.letter.text)
        if error := self.fault(parcel.letter):
            raise error
        return "receipt"

    def quota(self, address):
        return self.limit

    def write(self, text, to="a", **fields):
        destination = Destination(Channel.EMAIL, to)
        letter = Letter(uuid4().hex, "team", destination, Purpose.NEWS, self.now, text, text, **fields)
        with self.database.transaction() as connection:
            outbox.add_letters(connection, [letter], self.now)
        return letter

    def wait(self, **length):
        self.now += timedelta(**length)
        self.courier.flush()

    def undelivered(self):
        with self.database.transaction() as connection:
            return {posting.letter.text: posting.fate for posting in history.postings(connection, undelivered=True)}


@pytest.fixture
def office(tmp_path):
    office = Office(tmp_path)
    yield office
    office.courier.stop(0)
    office.database.close()


@pytest.fixture
def gate():
    gate = threading.Event()
    yield gate
    gate.set()


@pytest.mark.parametrize("placement", [Placement.TOP, Placement.EDIT])
def test_a_clock_that_steps_back_stalls_nothing_and_keeps_the_pace(office, placement):
    office.pace = 1
    office.write("before", placement=placement)
    office.wait()
    office.now -= timedelta(minutes=10)
    office.write("after", placement=placement)
    office.wait()
    assert office.tries == ["before"]
    office.wait(seconds=2)
    assert office.tries == ["before", "after"]


def test_failing_destinations_never_get_the_last_worker(office, gate, monkeypatch):
    monkeypatch.setattr(pool, "STALL_SECONDS", 3600)
    office.fault = lambda letter: DeliveryError(Verdict.RETRY, "down")
    for name in "abcde":
        office.write("stuck", to=name)
    office.wait()
    office.fault = lambda letter: letter.text == "stuck" and gate.wait(60) and None
    office.now += timedelta(minutes=1)
    office.courier.turn()
    office.write("healthy", to="z")
    office.courier.turn()
    assert office.undelivered()["healthy"] == "sending"
    eventually(lambda: "healthy" in office.tries)


def test_a_crash_leaves_in_doubt_only_what_was_really_being_sent(office, gate, monkeypatch):
    monkeypatch.setattr(pool, "STALL_SECONDS", 3600)
    office.fault = lambda letter: gate.wait(60) and None
    for name in "abcde":
        office.write(name, to=name)
    office.courier.turn()
    assert sorted(office.undelivered().values()) == ["pending"] * 2 + ["sending"] * 3


def test_tries_that_get_no_answer_are_few_and_spread_over_half_an_hour(office):
    office.fault = lambda letter: DeliveryError(Verdict.UNKNOWN, "no answer")
    office.write("warning")
    for _ in range(30):
        office.wait(minutes=1)
    assert (len(office.tries), office.undelivered()) == (MOST_COPIES - 1, {"warning": "pending"})
    for _ in range(30):
        office.restart()
        office.wait(minutes=1)
    assert (len(office.tries), office.undelivered()) == (MOST_COPIES, {"warning": "failed"})

    office.fault = lambda letter: None
    with office.database.transaction() as connection:
        outbox.retry(connection, [], office.now)
    office.wait()
    assert office.undelivered() == {}


def test_a_letter_in_doubt_does_not_keep_the_next_waiting_for_half_an_hour(office):
    office.fault = lambda letter: letter.text == "first" and DeliveryError(Verdict.UNKNOWN, "no answer")
    office.write("first")
    for _ in range(10):
        office.wait(minutes=1)
    office.write("second")
    for _ in range(2):
        office.wait(minutes=1)
    assert office.tries == ["first"] * MOST_COPIES + ["second"]


def test_a_process_that_always_ends_before_the_answer_sends_few_copies_too(office, gate):
    office.fault = lambda letter: gate.wait(60) and None
    office.write("warning")
    for _ in range(MOST_COPIES + 3):
        office.restart()
        office.courier.turn()
        office.now += timedelta(minutes=1)
        office.courier.turn()
        office.courier.flush(timeout=0.05)
    eventually(lambda: len(office.tries) == MOST_COPIES)
    assert office.undelivered() == {"warning": "failed"}


def test_a_service_that_says_it_is_broken_is_waited_out(office):
    office.fault = lambda letter: DeliveryError(Verdict.ERRED, "500")
    office.write("warning")
    for _ in range(12):
        office.wait(minutes=10)
    office.fault = lambda letter: None
    office.wait(minutes=1)
    assert office.undelivered() == {}


def test_a_quota_is_shared_survives_restarts_and_keeps_room_for_danger(office):
    office.limit = Quota("account", 10, timedelta(minutes=5))
    for number in range(12):
        office.write("advisory", to=str(number))
    office.wait()
    office.restart()
    office.write("danger", to="z", priority=DANGER)
    office.wait(minutes=4)
    assert office.tries == ["advisory"] * 8 + ["danger"]
    office.wait(minutes=1)
    assert office.undelivered() == {}


def test_a_drill_leaves_half_of_a_quota_to_real_news(office):
    office.limit = Quota("account", 10, timedelta(minutes=5))
    for number in range(12):
        office.write("drill", to=str(number), priority=BEHIND_ALL)
    office.wait()
    office.write("advisory", to="11")
    office.wait(minutes=1)
    assert office.tries == ["drill"] * 5 + ["advisory"]


def test_a_dead_destination_uses_up_no_quota(office):
    office.limit = Quota("account", 2, timedelta(hours=1))
    office.fault = lambda letter: letter.text == "dead" and DeliveryError(Verdict.BLOCKED, "gone")
    office.write("dead")
    for _ in range(3):
        office.wait(minutes=5)
    office.write("alive", to="z")
    office.wait()
    assert office.tries[-1] == "alive"


def test_a_quota_is_not_stretched_by_a_clock_that_steps_back(office):
    office.limit = Quota("account", 1, timedelta(minutes=1))
    office.write("before")
    office.wait()
    office.now -= timedelta(minutes=10)
    office.write("after")
    office.wait()
    office.wait(minutes=1)
    assert office.tries == ["before", "after"]


def test_what_is_foremost_overtakes_within_its_destination_and_keeps_its_own_order(office):
    office.write("danger", priority=DANGER)
    office.write("first", priority=FOREMOST)
    office.write("second", priority=FOREMOST + DANGER)
    office.wait()
    assert office.tries == ["first", "second", "danger"]


def test_it_never_overtakes_an_all_clear(office):
    office.write("lifting")
    office.write("all clear", reassures="digest")
    office.write("danger", priority=DANGER)
    office.write("foremost", priority=FOREMOST)
    office.wait()
    assert office.tries == ["lifting", "all clear", "foremost", "danger"]


def test_it_waits_behind_an_all_clear_that_keeps_failing(office):
    office.fault = lambda letter: DeliveryError(Verdict.RETRY, "down")
    office.write("all clear", reassures="digest")
    office.wait()
    office.fault = lambda letter: None
    office.write("foremost", priority=FOREMOST)
    office.wait()
    assert office.tries == ["all clear", "all clear", "foremost"]


def test_it_does_not_wait_for_the_start_of_its_thread(office):
    root = office.write("root")
    office.write("foremost", priority=FOREMOST, parent=root.id)
    office.wait()
    assert office.tries == ["foremost", "root"]


def test_each_foremost_letter_ends_a_rest_once(office):
    office.fault = lambda letter: DeliveryError(Verdict.RETRY, "down")
    office.write("first", priority=FOREMOST)
    office.wait()
    office.write("second", priority=FOREMOST)
    office.wait()
    office.restart()
    office.wait()
    assert office.tries == ["first", "first"]


def test_in_an_outage_it_is_tried_every_ten_seconds(office):
    office.fault = lambda letter: DeliveryError(Verdict.RETRY, "down")
    office.write("foremost", priority=FOREMOST)
    for _ in range(12):
        office.wait(seconds=10)
    assert len(office.tries) == 12


def test_edits_that_hang_leave_it_a_worker(office, gate, monkeypatch):
    monkeypatch.setattr(pool, "STALL_SECONDS", 3600)
    office.fault = lambda letter: letter.text == "edit" and gate.wait(60) and None
    for name in "abcde":
        office.write("edit", to=name, placement=Placement.EDIT)
    office.courier.turn()
    office.write("foremost", priority=FOREMOST)
    office.courier.turn()
    assert office.undelivered()["foremost"] == "sending"


def test_one_destinations_foremost_letters_leave_the_others_their_room(office):
    office.limit = Quota("account", 10, timedelta(minutes=5))
    office.coastal = frozenset(Destination(Channel.EMAIL, name) for name in "abc")
    for _ in range(10):
        office.write("to a", "a", priority=FOREMOST)
    office.wait()
    office.restart()
    for name in "bc":
        office.write(f"to {name}", name, priority=FOREMOST)
    office.wait()
    assert sorted(office.tries) == ["to a"] * 8 + ["to b", "to c"]


@pytest.mark.parametrize(("destinations", "kept"), [(0, 0), (10, 10), (20, 20), (25, 16), (500, 0)])
def test_the_room_that_is_kept_never_starves_other_news(destinations, kept):
    assert Quota("account", 25, timedelta(minutes=5)).room_kept(destinations) == kept


def test_its_own_all_clear_waits_for_the_news_that_it_follows(office):
    office.write("lifting")
    office.write("all clear", priority=FOREMOST, reassures="digest")
    office.wait()
    assert office.tries == ["lifting", "all clear"]


def share_a_limit(office, wait):
    """Returns the posts that the limit has room for, as a list to add to."""
    office.shares_a_limit, office.pace, office.workers = True, 1, 20
    office.restart()
    room = []

    def fault(letter):
        return room.pop() if room else DeliveryError(Verdict.RETRY, "ratelimited", wait)

    office.fault = fault
    return room


def test_a_shared_limit_goes_to_the_worst_news_and_is_not_hammered(office):
    room = share_a_limit(office, wait=1)
    for number in range(6):
        office.write("mild", f"m{number}", priority=DANGER - 2)
        office.write("danger", f"d{number}", priority=DANGER)
    office.wait(seconds=0)
    office.tries.clear()
    for step in range(70):
        room += [None] * (step % 10 == 0 and step < 60)  # two a second, six in all
        office.wait(seconds=0.05)
    with office.database.transaction() as connection:
        left = [posting.letter.text for posting in history.postings(connection, undelivered=True)]
    assert left == ["mild"] * 6
    assert len(office.tries) < 20


def test_worse_news_than_any_refused_does_not_wait_out_a_shared_limit(office):
    room = share_a_limit(office, wait=30)
    for to in "abc":
        office.write("refused", to, priority=DANGER)
    office.wait(seconds=0)
    room += [None, None]
    office.write("as bad", "d", priority=DANGER)
    office.write("worse", "e", priority=DANGER + 2)
    office.wait(seconds=1)
    office.wait(seconds=1)
    assert office.tries[3:] == ["worse"]


def test_the_limits_of_two_destinations_hold_up_no_other(office):
    room = share_a_limit(office, wait=30)
    office.write("refused", "a")
    office.write("refused", "b")
    office.wait(seconds=0)
    room.append(None)
    office.write("other", "c")
    office.wait(seconds=0)
    assert office.tries[2:] == ["other"]
