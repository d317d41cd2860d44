"""Stopping the server."""

import threading

from bot.web.server import WebServer


def test_it_stops_cleanly_when_a_request_wakes_it_just_before_the_stop_does(monkeypatch):
    server = WebServer()
    server.start()
    trigger = server._server.trigger
    wake, closed = trigger._physical_pull, threading.Event()
    close = trigger.close
    monkeypatch.setattr(trigger, "close", lambda: (close(), closed.set()))

    def wake_for_a_request_and_then_for_the_stop():
        wake()
        assert not closed.wait(0.2)
        wake()

    monkeypatch.setattr(trigger, "_physical_pull", wake_for_a_request_and_then_for_the_stop)
    server.stop()
    assert closed.is_set()
