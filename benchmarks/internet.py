"""Makes loopback servers as far away as real ones: TLS, and 100 ms for each round trip, the handshakes' included."""

import asyncio
import ssl
import threading
from collections.abc import Awaitable, Callable, Coroutine
from contextlib import suppress
from pathlib import Path
from typing import Any

import trustme

ROUND_TRIP = 0.1
ANSWER = 0.25  # a service's own time to take a message

Handler = Callable[[asyncio.StreamReader, asyncio.StreamWriter], Awaitable[None]]


class Internet:
    def __init__(self, folder: Path) -> None:
        authority = trustme.CA()
        self.ca_file = folder / "internet.pem"
        authority.cert_pem.write_to_path(self.ca_file)
        self._tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        authority.issue_cert("127.0.0.1").configure_cert(self._tls)
        self._tls.num_tickets = 0  # Neither side resumes a session, and making them would slow this server.
        self._servers: list[asyncio.Server] = []
        self._connections: set[asyncio.StreamWriter] = set()
        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, daemon=True).start()

    def serve(self, handler: Handler) -> int:
        """The port of a distant TLS server."""
        return self.relay(self._listen(handler, self._tls))

    def secure(self, port: int) -> int:
        """The same, in front of a plain server."""

        async def forward(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
            await asyncio.gather(_carry(reader, far_writer, 0), _carry(far_reader, writer, 0))

        return self.serve(forward)

    def relay(self, port: int) -> int:
        """Another port for the same server, half a round trip away."""

        async def delay(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            # Loopback connects at once, so the first bytes are held for the TCP handshake too.
            await asyncio.sleep(ROUND_TRIP)
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
            outward = asyncio.create_task(_carry(reader, far_writer, ROUND_TRIP / 2))
            await asyncio.sleep(ROUND_TRIP / 2)  # A server that speaks first hears of the connection only now.
            await asyncio.gather(outward, _carry(far_reader, writer, ROUND_TRIP / 2))

        return self._listen(delay)

    def hang_up(self, port: int | None = None) -> None:
        """As servers do with idle connections, within minutes. By default all of them do."""

        async def close_all() -> None:
            for writer in list(self._connections):
                if port in (None, writer.get_extra_info("sockname")[1]):
                    writer.close()
            await asyncio.sleep(2 * ROUND_TRIP)

        self._run(close_all())

    def close(self) -> None:
        async def cancel_all() -> None:
            for server in self._servers:
                server.close()
            tasks = asyncio.all_tasks() - {asyncio.current_task()}
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

        self._run(cancel_all())
        self._loop.call_soon_threadsafe(self._loop.stop)

    def _listen(self, handler: Handler, tls: ssl.SSLContext | None = None) -> int:
        async def handle(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            self._connections.add(writer)
            with suppress(OSError, EOFError, asyncio.CancelledError):
                await handler(reader, writer)
            self._connections.discard(writer)
            writer.close()

        self._servers.append(self._run(asyncio.start_server(handle, "127.0.0.1", 0, ssl=tls, backlog=1024)))
        return self._servers[-1].sockets[0].getsockname()[1]

    def _run(self, work: Coroutine[Any, Any, Any]) -> Any:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()


async def _carry(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, seconds: float) -> None:
    def deliver(data: bytes) -> None:
        if not writer.is_closing():
            writer.write(data)

    with suppress(OSError):
        while data := await reader.read(256 * 1024):
            asyncio.get_running_loop().call_later(seconds, deliver, data)
    await asyncio.sleep(seconds)
    writer.close()
