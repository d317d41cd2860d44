"""Take the pictures of the set-up for docs/install.md and docs/ja/install.md: `python -m tools.picture_setup`.

It needs Chromium and chromedriver. It stops before the last button, so nothing is contacted.
"""

import os
import shutil
import threading
from base64 import b64decode
from concurrent.futures import Future
from pathlib import Path
from tempfile import TemporaryDirectory

from selenium import webdriver
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from bot.language import LANGUAGES
from bot.service import starting

PICTURES = Path(__file__).parent.parent / "docs" / "pictures"

_WIDTH = 720
_PATIENCE_SECONDS = 120
_PASSWORD = "made up for a picture"  # noqa: S105
_TEAM = {"ja": "総務部", "en": "General Affairs"}
_STORES = """店舗名,住所,担当メール
丸の内店,東京都千代田区丸の内1-1,marunouchi@example.com
横浜店,横浜市西区南幸1-1,yokohama@example.com
梅田店,大阪市北区梅田3-1,umeda@example.com
府中店,府中市,fuchu@example.com
"""


class _Screen:
    def __init__(self, chrome: webdriver.Chrome, language: str) -> None:
        self.chrome = chrome
        self._language = language

    def fill(self, **fields: str) -> None:
        for name, text in fields.items():
            self.chrome.find_element("name", name).send_keys(text)

    def wait_for(self, selector: str) -> None:
        WebDriverWait(self.chrome, _PATIENCE_SECONDS).until(lambda page: page.find_elements("css selector", selector))

    def press(self, selector: str = ".primary") -> None:
        self.chrome.execute_script("document.body.id = 'left'")
        self.chrome.find_element("css selector", selector).click()
        self.wait_for("body:not(#left) .actions")

    def take(self, name: str, down_to: str) -> None:
        """Save the screen from its steps down to the first element that fits the selector."""
        top = self.chrome.find_element("css selector", ".progress").rect["y"]
        last = self.chrome.find_element("css selector", down_to).rect
        clip = {"x": 0, "y": top, "width": _WIDTH, "height": last["y"] + last["height"] + 14 - top, "scale": 1}
        shot = self.chrome.execute_cdp_cmd("Page.captureScreenshot", {"clip": clip, "captureBeyondViewport": True})
        (PICTURES / f"setup-{name}.{self._language}.png").write_bytes(b64decode(shot["data"]))


def _walk(screen: _Screen, stores: Path, language: str) -> None:
    screen.fill(name="yamada", password=_PASSWORD, again=_PASSWORD)
    screen.press()
    screen.fill(list=str(stores))
    screen.wait_for(".unread ~ details")
    screen.take("places", ".unread ~ details")
    screen.press()
    screen.fill(team_name=_TEAM[language])
    screen.press()
    screen.press(".tile[href$=msteams]")
    screen.fill(msteams_url="https://teams.example.com/workflow")
    screen.take("channel", "#field-msteams_url")
    screen.press()
    screen.press(".tile[href$=email]")
    screen.fill(smtp_host="smtp.example.com", smtp_from="keiho@example.com")
    Select(screen.chrome.find_element("name", "column")).select_by_index(3)
    screen.press()
    screen.press()
    screen.fill(to_email_="it@example.com")
    screen.press()
    screen.take("review", ".card")


def _take_all(chrome: webdriver.Chrome, folder: Path, language: str) -> None:
    stores = folder / "店舗一覧.csv"
    stores.write_text(_STORES, "utf-8")
    stopping, address = threading.Event(), Future[str]()
    options = {"port": 0, "announce": address.set_result}
    keiho = threading.Thread(target=starting.start, args=(folder / "keiho", stopping), kwargs=options)
    keiho.start()
    try:
        chrome.get(f"{address.result(_PATIENCE_SECONDS)}&lang={language}")
        _walk(_Screen(chrome, language), stores, language)
    finally:
        stopping.set()
        keiho.join()


def main() -> None:
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    for flag in ("--headless", "--hide-scrollbars", "--no-proxy-server", "--disable-background-networking"):
        options.add_argument(flag)
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    PICTURES.mkdir(exist_ok=True)
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as chrome:
        metrics = {"width": _WIDTH, "height": 1600, "deviceScaleFactor": 1, "mobile": False}
        chrome.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        for language in LANGUAGES:
            with TemporaryDirectory() as folder:
                _take_all(chrome, Path(folder), language)


if __name__ == "__main__":
    main()
