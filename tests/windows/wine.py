"""A throwaway Windows 10 under Wine. It needs wine64 and binutils-mingw-w64-x86-64.

`python -m tests.windows.wine ARGUMENTS` runs pytest there, on the Python that the installer has.
"""

import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.world import environment
from tools import build_windows

# Wine 8 lacks this library, from which Rust's standard library, and so pydantic, takes its random numbers.
_MISSING_LIBRARY = "LIBRARY bcryptprimitives\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"


class Wine:
    def __init__(self, prefix, locale="C.UTF-8"):
        self.drive = prefix / "drive_c"
        own = {"WINEPREFIX": str(prefix), "WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml=", "LC_ALL": locale}
        self.environment = environment(**own)
        del self.environment["PYTHONPATH"]

    def run(self, *command, check=True, **options):
        return subprocess.run(["wine", *map(str, command)], env=self.environment, check=check, **options)

    def boot(self):
        """The server is told to stay, since it would otherwise stop the services whenever no program is open."""
        self.drive.parent.mkdir(exist_ok=True)
        quietly = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        subprocess.run(["wineserver", "--persistent"], env=self.environment, check=True, **quietly)
        self.run("wineboot", **quietly)

    def cut_the_power(self):
        for option in ("--kill", "--wait"):
            subprocess.run(["wineserver", option], env=self.environment, check=False)


@contextmanager
def windows_10(folder, **options):
    wine = Wine(folder / "prefix", **options)
    try:
        wine.boot()
        wine.run("winecfg", "-v", "win10")
        # Windows gives a service 30 seconds to answer, and Wine only 10.
        wine.run(
            "reg",
            "add",
            r"HKLM\System\CurrentControlSet\Control",
            "/v",
            "ServicesPipeTimeout",
            "/d",
            "30000",
            stdout=subprocess.DEVNULL,
        )
        definition = folder / "bcryptprimitives.def"
        definition.write_text(_MISSING_LIBRARY)
        library = wine.drive / "windows/system32/bcryptprimitives.dll"
        subprocess.run(["x86_64-w64-mingw32-ld", "--shared", "--entry=0", "-o", library, definition], check=True)
        wine.cut_the_power()
        wine.boot()
        yield wine
    finally:
        wine.cut_the_power()


def main():
    with tempfile.TemporaryDirectory() as scratch, windows_10(Path(scratch)) as wine:
        build_windows.gather(wine.drive / "keiho", extras="dev,postgresql,apprise,windows")
        pytest = (wine.drive / "keiho/python/python.exe", "-m", "pytest", "-p", "no:cacheprovider", *sys.argv[1:])
        return wine.run(*pytest, cwd=build_windows.ROOT, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
