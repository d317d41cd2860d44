"""JMA's server at its worst, in the place of the bot's HTTP client."""

import zlib
from datetime import timedelta

from bot.network import http

BASE_URL = "http://127.0.0.1/feed/"
_FEEDS = {"VPWS": "regular", "VTSE": "eqvol", "VXSE": "eqvol", "VYSE": "eqvol", "VFVO": "eqvol"}


class Feed:
    def __init__(self, published, short_feed_holds):
        self.now = None
        self.down = False
        self._published = {f"{number}_{sent.telegram.name}": sent for number, sent in enumerate(published)}
        self._short_feed_holds = short_feed_holds

    def request(self, method, url, headers=None, body=None, limit=0):
        if self.down:
            raise http.HttpError("no route to JMA")
        name = url.rpartition("/")[2]
        if name in self._published:
            return self._telegram(self._published[name])
        body = self._atom(name.removesuffix(".xml"))
        tag = f"{zlib.crc32(body):x}"
        return http.Response(304 if headers.get("If-None-Match") == tag else 200, {"ETag": tag}, body)

    def _telegram(self, sent):
        if self.now < sent.readable_at:
            return http.Response(404, {}, b"")
        sent.served_at = sent.served_at or self.now
        return http.Response(200, {}, bytes(sent.telegram))

    def _atom(self, name):
        feed, _, long = name.partition("_")
        updated = self.now.replace(minute=0, second=0) if long else self.now  # The long feed is rewritten hourly.
        oldest = updated - (timedelta(days=7) if long else self._short_feed_holds)
        entries = [
            f"<entry><id>{BASE_URL}{file}</id><updated>{sent.telegram.sent_at.isoformat()}</updated></entry>"
            for file, sent in self._published.items()
            if sent.listed_at
            and oldest <= sent.listed_at <= updated
            and _FEEDS.get(sent.telegram.code[:4], "extra") == feed
        ]
        head = '<?xml version="1.0" encoding="UTF-8"?><feed xmlns="http://www.w3.org/2005/Atom">'
        return f"{head}<updated>{updated.isoformat()}</updated>{''.join(entries)}</feed>".encode()

    def take_received(self):
        return 0

    def close(self):
        pass
