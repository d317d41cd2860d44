"""Loopback stand-ins for JMA and for any plain HTTP receiver."""

import gzip
import socket
import threading
import time
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import urllib3

from bot.demo.server import FeedServer

PATIENCE = 120  # Seconds. It only bounds a failure, so it is far more than even a busy machine needs.


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(condition, timeout=PATIENCE):
    """Wait for another process or thread."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


def fetch(url, method="GET", **headers):
    """Ask one of Keiho's own pages. Left to itself, urllib3 would give up after three seconds."""
    return urllib3.request(method, url, headers=headers, retries=False, timeout=PATIENCE)


def hang_up(request):
    request.close_connection = True
    request.connection.shutdown(socket.SHUT_RDWR)


def cut_short(request):
    request.wfile.write(b"HTTP/1.1 200 OK\r\nContent-Length: 9999\r\n\r\n<?xml")
    hang_up(request)
    return True


class Jma(FeedServer):
    """Records requests, and misbehaves on demand."""

    def __init__(self, clock):
        self.requests = []
        self.statuses = Counter()
        self.bytes_sent = 0
        self.faults = {}  # a part of a path -> a status, a body, or a function of the request that returns True if done
        super().__init__(clock)

    def answer(self, request):
        self.requests.append((request.path, dict(request.headers)))
        for part, fault in list(self.faults.items()):
            if part in request.path:
                if isinstance(fault, int):
                    return self.reply(request, fault)
                if isinstance(fault, bytes):
                    return self.reply(request, 200, gzip.compress(fault), {"Content-Encoding": "gzip"})
                if fault(request):
                    return None
        return super().answer(request)

    def reply(self, request, status, body=b"", headers=None):
        self.statuses[status] += 1
        self.bytes_sent += len(body)
        super().reply(request, status, body, headers)

    @property
    def downloads(self):
        return [path.split("_", 2)[2].removesuffix(".xml") for path, _ in self.requests if path.startswith("/data/")]


class Receiver:
    """An HTTP server whose `answer(request, body)` returns (status, body, headers), or None having hung up."""

    def __init__(self, tls=None):
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            protocol_version = "HTTP/1.1"
            disable_nagle_algorithm = True

            def do_POST(self):
                length = int(self.headers.get("Content-Length", 0))
                body = self.rfile.read(length)
                if len(body) == length and (answer := receiver.answer(self, body)):
                    status, content, headers = answer
                    self.send_response(status)
                    for name, value in {"Content-Length": len(content), **headers}.items():
                        self.send_header(name, str(value))
                    self.end_headers()
                    self.wfile.write(content)

            do_GET = do_PUT = do_DELETE = do_POST

            def log_message(self, *args):
                pass

        class Server(ThreadingHTTPServer):
            request_queue_size = 512

            def handle_error(self, request, client_address):
                pass

        self.received = []
        self.reply = 200, b"{}", {}
        self._http = Server(("127.0.0.1", 0), Handler)
        if tls:
            self._http.socket = tls.wrap_socket(self._http.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self._http.server_port}"
        threading.Thread(target=self._http.serve_forever, args=(0.02,), daemon=True).start()

    def answer(self, request, body):
        self.received.append((request.path, request.headers, body))
        return self.reply

    def close(self):
        self._http.shutdown()
        self._http.server_close()
