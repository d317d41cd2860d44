"""Take the manual's pictures of the page from `keiho demo --web`: `python -m tools.take_pictures`.

It needs Chromium, and a font for Japanese.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlencode

from PIL import Image

DOCS = Path(__file__).parent.parent / "docs"
PICTURES = {"en": ("aozora-mart", DOCS / "status-page.png"), "ja": ("あおぞらマート", DOCS / "ja/status-page.png")}
SIZE = "1360,940"


def take(language: str, team: str, path: Path) -> None:
    command = [sys.executable, "-m", "bot", "--language", language, "demo", "--web", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8") as demo:  # noqa: S603
        try:
            at_the_peak = next(line for line in demo.stderr or () if "Ctrl" in line)
            [address] = re.findall(r"http://[\d.:]+/", at_the_peak)
            _photograph(f"{address}?{urlencode({'team': team})}", path)
        finally:
            demo.terminate()


def _photograph(url: str, path: Path) -> None:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or sys.exit("Chromium is not installed.")
    with TemporaryDirectory() as profile:
        flags = ["--headless", "--hide-scrollbars", "--disable-lcd-text", f"--user-data-dir={profile}"]
        flags += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        flags += ["--no-proxy-server", f"--window-size={SIZE}", f"--screenshot={path}"]
        if sys.platform != "win32" and os.geteuid() == 0:
            flags.append("--no-sandbox")
        subprocess.run([chromium, *flags, url], check=True, capture_output=True, timeout=120)  # noqa: S603


def shrink(path: Path) -> None:
    with Image.open(path) as picture:
        few_colours = picture.convert("RGB").quantize(192, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    few_colours.save(path, optimize=True)


def main() -> None:
    for language, (team, path) in PICTURES.items():
        take(language, team, path)
        shrink(path)


if __name__ == "__main__":
    main()
