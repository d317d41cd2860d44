"""`keiho start` in a thread, and a visitor who fills in its forms over HTTP."""

import threading
from concurrent.futures import Future
from urllib.error import HTTPError
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

from lxml import html
from urllib3 import encode_multipart_formdata

from bot.service import starting
from tests.support.accounts import PASSWORD
from tests.support.servers import PATIENCE

STORES = (
    "店舗名,住所,担当メール,地区\n"
    "丸の内店,東京都千代田区丸の内1-1,marunouchi@example.com,east\n"
    "横浜店,神奈川県横浜市西区南幸1-1,yokohama@example.com,west\n"
    "府中店,府中市,fuchu@example.com,east\n"
    "準備室,未定,,\n"
)


class Started:
    def __init__(self, folder, port=0):
        self._stopping, address = threading.Event(), Future()

        def run():
            try:
                starting.start(folder, self._stopping, port=port, announce=address.set_result)
            except Exception as error:  # noqa: BLE001 (The test's own thread raises it.)
                address.set_exception(error)

        self._thread = threading.Thread(target=run, daemon=True)
        self._thread.start()
        self.address = address.result(PATIENCE)
        self.url = urljoin(self.address, "/")

    def stop(self):
        self._stopping.set()
        self._thread.join(PATIENCE)
        assert not self._thread.is_alive()


class Visitor:
    def __init__(self, url):
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())
        self.url = url
        self.seen = ""  # Every page so far is in this.
        self.go(url)

    def go(self, path, body=None, headers=None):
        headers = {"Accept": "text/html", "Accept-Language": "en"} | (headers or {})
        try:
            answer = self._opener.open(Request(urljoin(self.url, path), body, headers), timeout=PATIENCE)
        except HTTPError as error:
            answer = error
        with answer:
            self.url, self.status, source = answer.url, answer.status, answer.read().decode()
        self.seen += source
        self.page = html.fromstring(source)
        self.text = " ".join(self.page.text_content().split())
        return self

    def press(self, label, **fields):
        """Send the first form that has this button, as it stands but for these fields. None unticks a box."""
        button = self.page.xpath("//button[normalize-space()=$label or @aria-label=$label]", label=label)[0]
        form = next(button.iterancestors("form"))
        assert set(fields) <= set(form.inputs.keys())
        pressed = {button.get("name"): button.get("value", "")} if button.get("name") else {}
        values = {
            name: value for name, value in (dict(form.form_values()) | pressed | fields).items() if value is not None
        }
        if form.method == "GET":
            return self.go(f"?{urlencode(values)}")
        body, content_type = encode_multipart_formdata(values)
        return self.go(form.get("action", ""), body, {"Content-Type": content_type})

    def mistake_at(self, field):
        return " ".join(self.page.xpath("//*[@id=$id]/*[@class='field-error']/text()", id=f"field-{field}-notes"))

    def make_account(self):
        return self.press("Make the account", name="yamada", password=PASSWORD, again=PASSWORD)

    def sign_in(self, name="yamada"):
        return self.go("/login").press("Sign in", name=name, password=PASSWORD)
