"""The parts of the Windows service that need no Windows. `make wine-check` tries the rest."""

import socket

from bot.service.starting import ADDRESS_FILE
from bot.windows import addresses, log_file
from tests.support.servers import free_port
from tests.support.starting import Started


def test_the_log_keeps_its_latest_lines_as_written_and_does_not_grow_for_ever(tmp_path):
    with log_file.LogFile(tmp_path, most_bytes=200) as log:
        for number in range(500):
            log.write(f"🟥 100% of {number}\n")
    assert log_file.last_lines(tmp_path, 1) == "🟥 100% of 499"
    assert sum(path.stat().st_size for path in tmp_path.iterdir()) < 1000


def test_the_log_goes_on_while_windows_refuses_to_rename_it(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr("os.rename", refuse)
    with log_file.LogFile(tmp_path, most_bytes=20) as log:
        log.writelines(f"line {number}\n" for number in range(10))
    assert len(log_file.last_lines(tmp_path, 20).splitlines()) == 10


def test_an_address_that_a_crash_left_behind_is_not_opened(tmp_path):
    port = free_port()
    address = f"http://127.0.0.1:{port}/setup?code=made-up"
    (tmp_path / ADDRESS_FILE).write_text(f"{address}\n")
    assert addresses.wait_for_address(tmp_path, 0) is None
    with socket.create_server(("127.0.0.1", port)):
        assert addresses.wait_for_address(tmp_path, 0) == address


def test_a_page_that_waits_for_its_set_up_needs_the_one_time_code(tmp_path, monkeypatch):
    monkeypatch.setattr("bot.telemetry.logs.configure", lambda *_, **__: None)
    started = Started(tmp_path)
    try:
        assert (addresses.wait_for_address(tmp_path, 0), addresses.is_set_up(started.url)) == (started.address, False)
    finally:
        started.stop()
