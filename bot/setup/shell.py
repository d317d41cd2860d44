"""Commands to suggest, as the user's shell takes them: PowerShell on Windows, and a POSIX one elsewhere."""

import re
import shlex
import sys


def setting(variable: str) -> str:
    """In single quotes, since either shell would expand a $ in a password."""
    return f"$env:{variable} = '...'" if _on_windows() else f"export {variable}='...'"


def quoted(argument: str) -> str:
    if re.fullmatch(r"[\w./:\\-]+" if _on_windows() else r"[\w./:-]+", argument):
        return argument
    return "'" + argument.replace("'", "''") + "'" if _on_windows() else shlex.quote(argument)


def _on_windows() -> bool:
    return sys.platform == "win32"
