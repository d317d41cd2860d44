"""The Start menu's shortcut opens the service's page."""

import sys
import webbrowser
from pathlib import Path

import pywintypes
import win32api
import win32con
from win32comext.shell import shell

from bot.language import tr
from bot.windows import addresses, log_file
from bot.windows.registration import arguments_for

_STARTING_SECONDS = 90


def open_the_page(folder: Path) -> None:
    try:
        address = addresses.wait_for_address(folder, _STARTING_SECONDS)
    except PermissionError:
        if shell.IsUserAnAdmin():
            raise
        _open_as_an_ordinary_user(folder)
        return
    if address:
        webbrowser.open(address)
        return
    text = tr("Keiho is not running, so no warning is being sent. Its log, in {folder}, ends with:", folder=folder)
    win32api.MessageBox(0, f"{text}\n\n{log_file.last_lines(folder)}", "Keiho", win32con.MB_ICONERROR)


def _open_as_an_ordinary_user(folder: Path) -> None:
    """Only an administrator may read the one-time code or the log, so Windows is asked for one if either is needed."""
    if addresses.is_set_up(addresses.USUAL_ADDRESS):
        webbrowser.open(addresses.USUAL_ADDRESS)
        return
    try:
        win32api.ShellExecute(0, "runas", sys.executable, arguments_for("open", folder), "", win32con.SW_SHOWNORMAL)
    except pywintypes.error:  # The person has said no. The page may still be there, and say what is wrong.
        webbrowser.open(addresses.USUAL_ADDRESS)
