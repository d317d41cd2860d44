"""Build the Windows installer on Linux: `make windows`. It needs micromamba and NSIS's makensis.

Python is conda-forge's build for Windows, and the libraries are the pinned wheels. Nothing of Windows is run.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHON = "3.13"

_SOURCES = ROOT / "deploy/windows"
_COMMAND = '@"%~dp0python\\python.exe" -I -m bot %*\r\n'
_UNUSED_IN_PYTHON = (
    *("Library", "Scripts", "Tools", "bin", "conda-meta", "etc", "include", "libs", "share", "*.pdb"),
    *("api-ms-win-*.dll", "ucrtbase.dll"),  # Windows 10 has these itself, and keeps them up to date.
    "DLLs/_wmi.pyd",  # Python learns the version of Windows without it, and under Wine it crashes.
    *("DLLs/_test*", "DLLs/_tkinter.pyd", "DLLs/tcl*", "DLLs/tk*", "DLLs/api-ms-win-*", "DLLs/ucrtbase.dll"),
    *("Lib/test", "Lib/idlelib", "Lib/tkinter", "Lib/turtledemo", "Lib/ensurepip", "Lib/site-packages/*"),
)
# These programs are for Linux, or are pywin32's own editor and help.
_UNUSED_IN_PACKAGES = ("bin", "pythonwin", "PyWin32.chm", "keiho_bot-*/direct_url.json", "keiho_bot-*/uv_*.json")


def main() -> None:
    missing = [tool for tool in ("micromamba", "makensis") if not shutil.which(tool)]
    if missing:
        sys.exit(f"The installer cannot be built without {' and '.join(missing)}. See docs/windows.md.")
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    output = ROOT / "dist" / f"keiho-{version}-setup.exe"
    output.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        payload = Path(scratch) / "payload"
        gather(payload)
        defined = {"PAYLOAD": payload, "OUTPUT": output, "VERSION": version}
        options = [f"-D{name}={value}" for name, value in defined.items()]
        _run("makensis", "-V2", "-WX", "-INPUTCHARSET", "UTF8", *options, _SOURCES / "keiho.nsi")
    sys.stdout.write(f"{output.relative_to(ROOT)}: {output.stat().st_size / 1e6:.0f} MB, unsigned\n")


def gather(payload: Path, extras: str = "postgresql,apprise,windows") -> None:
    """Fill the folder with all that is to be installed."""
    python = payload / "python"
    conda = ("--prefix", python, "--platform", "win-64", "--override-channels", "--channel", "conda-forge")
    _run("micromamba", "create", "--yes", "--quiet", "--always-copy", *conda, f"python={PYTHON}")
    _copy_licences(python, payload / "licenses")
    for library in python.glob("Library/bin/*.dll"):  # Beside the modules that use them, they need no PATH.
        library.replace(python / "DLLs" / library.name)
    _remove(python, _UNUSED_IN_PYTHON)
    install_wheels(python, f"{ROOT}[{extras}]")
    shutil.copy(ROOT / "LICENSE", payload / "LICENSE.txt")
    shutil.copytree(ROOT / "docs", payload / "docs")  # Errors and presets refer to these pages.
    for readme in ROOT.glob("README*.md"):
        shutil.copy(readme, payload)
    (payload / "keiho.cmd").write_text(_COMMAND, "ascii", newline="")


def install_wheels(python: Path, *requirements: str) -> None:
    """Unlike pip, uv chooses dependencies for the platform that it installs for, and not for the one it runs on."""
    packages = python / "Lib/site-packages"
    target = ("--target", packages, "--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON)
    pins = ("--constraint", ROOT / "constraints.txt", "--constraint", _SOURCES / "constraints.txt")
    fresh = ("--link-mode", "copy", "--refresh-package", "keiho-bot")
    _run(sys.executable, "-m", "uv", "pip", "install", "--quiet", *target, *pins, *fresh, *requirements)
    _remove(packages, _UNUSED_IN_PACKAGES)


def _copy_licences(python: Path, folder: Path) -> None:
    """A wheel has its licence inside it, but a conda package leaves its own in the cache."""
    for listing in python.glob("conda-meta/*.json"):
        package = json.loads(listing.read_text("utf-8"))
        licences = Path(package["extracted_package_dir"], "info/licenses")
        if licences.is_dir():
            shutil.copytree(licences, folder / package["name"])


def _remove(folder: Path, patterns: tuple[str, ...]) -> None:
    for path in [path for pattern in patterns for path in folder.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()


def _run(*command: str | Path) -> None:
    subprocess.run(command, check=True)  # noqa: S603 (every argument is written in this file)


if __name__ == "__main__":
    main()
