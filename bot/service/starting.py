"""`keiho start`: the page comes up at once, and the bot as soon as there is a config. It needs no console."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import filelock

from bot.accounts.files import write_whole
from bot.configuring.first_code import FirstCode
from bot.configuring.first_setup import FirstSetup
from bot.documents.problems import Problem, ProblemsError
from bot.language import tr
from bot.service import allocator
from bot.service.bot import Bot
from bot.service.runner import LOOK_SECONDS, Runner
from bot.settings.config import Config, config_in, load_config, use_network_of
from bot.store.errors import StoreError
from bot.telemetry import logs
from bot.web.gate import Gate
from bot.web.server import WebServer

ADDRESS_FILE = ".keiho-address"
USUAL_PORT = 8730

_LOCK_FILE = ".keiho-start.lock"
_STARTING_SECONDS = 60


class AlreadyRunningError(Exception):
    def __init__(self, address: str) -> None:
        super().__init__(tr("Keiho is already running in this folder."))  # The address may hold the one-time code.
        self.address = address


def start(
    folder: Path,
    stopping: threading.Event,
    *,
    port: int | None = None,
    announce: Callable[[str], None] = lambda address: None,
) -> None:
    """Run until any thread sets `stopping`. `announce` is given the address to open, once it answers.

    Raises AlreadyRunningError, and ProblemsError, StoreError or OSError if Keiho cannot run.
    """
    allocator.share_one_heap()
    folder = folder.absolute()
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        stack.enter_context(_alone_in(folder))
        path = config_in(folder)
        config = load_config(path) if path else Config()
        logs.configure(config.file.log.level, config.file.log.format, queued=True)
        gate = Gate(folder, editing=True)
        web = _page(gate, config, port)
        stack.callback(web.stop)
        code = web.control.code = FirstCode(gate.accounts)
        keeper = _Keeper(web)
        stack.callback(keeper.stop)
        if path:
            keeper.begin(config)
        else:
            use_network_of(FirstSetup(folder).draft().config())
            web.control.adopt = keeper.begin
            web.start()
        address = _note_address(folder, web, code, "")
        announce(address)
        while not stopping.wait(LOOK_SECONDS):
            keeper.look_after()
            with suppress(OSError, ProblemsError):  # Warnings matter more, and the old address leads to the page too.
                address = _note_address(folder, web, code, address)


def what_to_say(folder: Path, address: str) -> Iterator[str]:
    page, _, code = address.partition("setup?")
    if config_in(folder):
        yield tr("Keiho is running. Its page is at {url}", url=page)
        if code:
            yield tr("To change settings there, first make an account at this one-time address: {url}", url=address)
    elif code:
        yield tr("To set Keiho up, open this one-time address in a browser: {url}", url=address)
    else:
        yield tr("To go on setting Keiho up, open {url}", url=address)
    yield tr("Leave this window open: closing it, or Ctrl-C, stops Keiho.")


class _Keeper:
    """It holds the runner, of which there is none until set-up ends."""

    def __init__(self, web: WebServer) -> None:
        self._web = web
        self._runner: Runner | None = None
        self._lock = threading.Lock()
        self._stopped = False

    def begin(self, config: Config) -> None:
        with self._lock:
            if self._stopped:
                raise StoreError(tr("Keiho is stopping."))
            use_network_of(config)
            runner = Runner(Bot(config), self._web)
            try:
                runner.open()
            except Exception:
                runner.stop_bot()
                raise
            self._runner = runner

    def look_after(self) -> None:
        if self._runner:
            self._runner.look_after()

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            if self._runner:
                self._runner.stop_bot()


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    lock = filelock.FileLock(folder / _LOCK_FILE, timeout=0)
    deadline = time.monotonic() + _STARTING_SECONDS
    while not _acquired(lock):
        # The other one may still be starting, or be on its way out.
        with suppress(FileNotFoundError):
            raise AlreadyRunningError((folder / ADDRESS_FILE).read_text("utf-8").strip())
        if time.monotonic() > deadline:
            raise ProblemsError(Problem(folder, None, tr("another Keiho is starting here. Try again in a minute.")))
        time.sleep(LOOK_SECONDS)
    try:
        (folder / ADDRESS_FILE).unlink(missing_ok=True)  # A crash leaves one behind.
        yield
    finally:
        (folder / ADDRESS_FILE).unlink(missing_ok=True)
        lock.release()


def _acquired(lock: filelock.BaseFileLock) -> bool:
    try:
        lock.acquire()
    except filelock.Timeout:
        return False
    return True


def _page(gate: Gate, config: Config, port: int | None) -> WebServer:
    """Where nobody has chosen a port, another program's use of the usual one must not keep warnings from going out."""
    web = config.file.web
    if port is None and web.listen:
        port = web.listen[1]
    if port is None:
        with suppress(ProblemsError):
            return WebServer(listen=(web.host, USUAL_PORT), gate=gate)
    return WebServer(listen=(web.host, port or 0), gate=gate)


def _note_address(folder: Path, web: WebServer, code: FirstCode, noted: str) -> str:
    unspent = code.current()
    address = web.url + (f"setup?code={unspent}" if unspent else "")
    if address != noted:
        write_whole(folder / ADDRESS_FILE, f"{address}\n".encode(), private=True)
    return address
