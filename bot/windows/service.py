"""The service runs `keiho start` on the data folder until Windows stops it."""

import ctypes
import logging
import os
import sys
import threading
from pathlib import Path

import servicemanager
import win32service
import win32serviceutil

from bot import language
from bot.language import tr
from bot.windows.log_file import LogFile
from bot.windows.registration import NAME

log = logging.getLogger(__name__)

_STOPPING_MILLISECONDS = 30_000
_KEEP_AWAKE = 0x80000001  # This is ES_CONTINUOUS with ES_SYSTEM_REQUIRED.


class _Service(win32serviceutil.ServiceFramework):
    _svc_name_ = _svc_display_name_ = NAME
    folder = Path()

    def __init__(self, arguments: list[str]) -> None:
        super().__init__(arguments)
        self._stopping = threading.Event()

    def SvcStop(self) -> None:  # noqa: N802 (pywin32 chose the names)
        self.ReportServiceStatus(win32service.SERVICE_STOP_PENDING, waitHint=_STOPPING_MILLISECONDS)
        self._stopping.set()

    SvcShutdown = SvcStop

    def SvcDoRun(self) -> None:  # noqa: N802
        try:
            _run(self.folder, self._stopping)
        except BaseException:
            log.exception(tr("Keiho has stopped on an error. Windows will start it again."))
            logging.shutdown()
            # Windows restarts a service only if it ends without having said that it stopped.
            os._exit(1)
        logging.shutdown()


def _run(folder: Path, stopping: threading.Event) -> None:
    # Windows allows a service 30 seconds to answer, so the slow imports wait until it has.
    from bot.service import starting  # noqa: PLC0415

    # A sleeping computer receives no warnings. A person can still put it to sleep.
    if sys.platform == "win32":  # This tells the type checker that `windll` exists.
        ctypes.windll.kernel32.SetThreadExecutionState(ctypes.c_uint32(_KEEP_AWAKE))
    starting.start(folder, stopping)


def serve(folder: Path) -> None:
    os.chdir(folder)
    os.environ["KEIHO_LANGUAGE"] = language.current()  # The page's drills and previews are child processes.
    sys.stdout = sys.stderr = LogFile(folder)
    _Service.folder = folder
    servicemanager.Initialize()
    servicemanager.PrepareToHostSingle(_Service)
    servicemanager.StartServiceCtrlDispatcher()  # type: ignore[no-untyped-call]
    os._exit(0)  # A download that hangs would keep the process, and so an upgrade, waiting.
