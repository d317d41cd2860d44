"""Entering the service in Windows' list, and taking it out. Neither touches what is in the data folder."""

import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pywintypes
import win32security
import win32service
import winerror

from bot import language
from bot.documents.privacy import keep_private
from bot.language import tr

NAME = "Keiho"

_ACCOUNT = r"NT AUTHORITY\LocalService"  # It can reach the network, and has no rights over the computer.
_RESTART_SECONDS = (5, 15, 60)  # Windows repeats the last for every further failure.
_FAILURES_COUNT_FOR_SECONDS = 3600
_STOPPING_SECONDS = 90


class ServiceError(Exception):
    """Windows has refused something. This says what, in the user's language."""


def arguments_for(action: str, folder: Path) -> str:
    """Return what Python is given to carry out an action. With -I, no variable or user's package can affect it."""
    return subprocess.list2cmdline(["-I", "-m", __package__, action, language.current(), str(folder)])


def install(folder: Path) -> None:
    """Enter the service, or bring an existing entry up to date, and start it."""
    folder.mkdir(exist_ok=True)
    with _service_manager() as manager:
        _take_over(folder)
        command = f'"{sys.executable}" {arguments_for("serve", folder)}'
        settings = (
            win32service.SERVICE_WIN32_OWN_PROCESS,
            win32service.SERVICE_AUTO_START,
            win32service.SERVICE_ERROR_NORMAL,
            command,
            None,
            False,
            None,
            _ACCOUNT,
            "",
        )
        service = _existing(manager)
        if service:
            win32service.ChangeServiceConfig(service, *settings, NAME)
        else:
            service = win32service.CreateService(manager, NAME, NAME, win32service.SERVICE_ALL_ACCESS, *settings)
        description = tr("Tells each team of the JMA warnings, quakes and tsunami that concern it.")
        win32service.ChangeServiceConfig2(service, win32service.SERVICE_CONFIG_DESCRIPTION, description)
        restarts = [(win32service.SC_ACTION_RESTART, 1000 * seconds) for seconds in _RESTART_SECONDS]
        recovery = {"ResetPeriod": _FAILURES_COUNT_FOR_SECONDS, "RebootMsg": "", "Command": "", "Actions": restarts}
        win32service.ChangeServiceConfig2(service, win32service.SERVICE_CONFIG_FAILURE_ACTIONS, recovery)
        if _is_stopped(service):
            win32service.StartService(service, None)


def _take_over(folder: Path) -> None:
    """Any user may make a folder in ProgramData, and as its owner could read what is later put there."""
    administrators = win32security.CreateWellKnownSid(win32security.WinBuiltinAdministratorsSid)
    what = win32security.OWNER_SECURITY_INFORMATION
    win32security.SetNamedSecurityInfo(
        str(folder), win32security.SE_FILE_OBJECT, what, administrators, None, None, None
    )
    keep_private(folder)


def stop() -> None:
    """Return once the service has sent what is due, and has ended."""
    with _service_manager() as manager:
        service = _existing(manager)
        deadline = time.monotonic() + _STOPPING_SECONDS
        while service and not _is_stopped(service):
            if time.monotonic() > deadline:
                raise ServiceError(tr("The Keiho service does not stop. Restart the computer, and try again."))
            with suppress(pywintypes.error):  # It takes no request while it is starting or stopping.
                win32service.ControlService(service, win32service.SERVICE_CONTROL_STOP)
            time.sleep(0.5)


def remove() -> None:
    stop()
    with _service_manager() as manager:
        service = _existing(manager)
        if service:
            win32service.DeleteService(service)


@contextmanager
def _service_manager() -> Iterator[Any]:
    try:
        yield win32service.OpenSCManager(None, None, win32service.SC_MANAGER_ALL_ACCESS)
    except pywintypes.error as error:
        raise ServiceError(tr("Windows refused {call}: {reason}", call=error.funcname, reason=error.strerror)) from None


def _existing(manager: Any) -> Any:
    try:
        return win32service.OpenService(manager, NAME, win32service.SERVICE_ALL_ACCESS)
    except pywintypes.error as error:
        if error.winerror != winerror.ERROR_SERVICE_DOES_NOT_EXIST:
            raise
        return None


def _is_stopped(service: Any) -> bool:
    return bool(win32service.QueryServiceStatus(service)[1] == win32service.SERVICE_STOPPED)
