"""JMA's server at its worst, in the place of the bot's HTTP client."""

import zlib
from datetime import UTC, timedelta
from email.utils import format_datetime

from bot.network import http

BASE_URL = "http://127.0.0.1/feed/"


class Feed:
    def __init__(self, published, short_feed_holds):
        self.now = None
        self.down = frozenset()  # the feeds that fail, with the telegrams that they list
        self._published = {f"{number}_{sent.telegram.name}": sent for number, sent in enumerate(published)}
        self._short_feed_holds = short_feed_holds

    def request(self, method, url, headers=None, body=None, limit=0):
        name = url.rpartition("/")[2]
        sent = self._published.get(name)
        if (sent.feed if sent else name.removesuffix(".xml").removesuffix("_l")) in self.down:
            raise http.HttpError("no route to JMA")
        if sent:
            return self._telegram(sent)
        body = self._atom(name.removesuffix(".xml"))
        tag = f"{zlib.crc32(body):x}"
        answer = {"ETag": tag, "Date": format_datetime(self.now.astimezone(UTC), usegmt=True)}
        return http.Response(304 if headers.get("If-None-Match") == tag else 200, answer, body)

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
            if sent.listed_at and oldest <= sent.listed_at <= updated and sent.feed == feed
        ]
        head = '<?xml version="1.0" encoding="UTF-8"?><feed xmlns="http://www.w3.org/2005/Atom">'
        return f"{head}<updated>{updated.isoformat()}</updated>{''.join(entries)}</feed>".encode()

    def take_received(self):
        return 0

    def close(self):
        pass
