"""Waitress, made to finish the requests that it has begun when it is told to stop."""

import signal
import socket
import time
from typing import Any
from wsgiref.types import WSGIApplication

import waitress
from waitress import wasyncore
from waitress.task import ThreadedTaskDispatcher

from reltrack.readers.limits import MAX_UPLOAD_BYTES

THREADS = 8  # For reading, and as many again for writing.
CONNECTIONS = 400  # Idle ones count, and a browser keeps up to six. Windows can watch 512.
GRACE_SECONDS = 25  # docker-compose.yml allows 30.


class _TwoPools:
    """Writes that wait for an import cannot take the threads that pages need."""

    def __init__(self) -> None:
        self._reading, self._writing = ThreadedTaskDispatcher(), ThreadedTaskDispatcher()
        for pool in (self._reading, self._writing):
            pool.set_thread_count(THREADS)

    def add_task(self, channel: Any) -> None:
        reads = getattr(channel.requests[0], "command", "GET") in ("GET", "HEAD")
        (self._reading if reads else self._writing).add_task(channel)


class Server:
    def __init__(self, application: WSGIApplication, listener: socket.socket) -> None:
        self._sockets: dict[int, Any] = {}
        self._signals = 0
        self._waitress = waitress.create_server(
            application,
            map=self._sockets,
            sockets=[listener],
            _dispatcher=_TwoPools(),
            connection_limit=CONNECTIONS,
            ident="reltrack",
            # Django decides whether to trust a proxy's headers, from RELTRACK_URL.
            clear_untrusted_proxy_headers=False,
            max_request_body_size=2 * MAX_UPLOAD_BYTES,
        )
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._count_signal)

    def run(self) -> None:
        """Serve until a signal, then finish what was begun. A second signal ends that wait."""
        while not self._signals:
            self._turn()
        wasyncore.dispatcher.close(self._waitress)  # The listening socket only.
        deadline = time.monotonic() + GRACE_SECONDS
        while self._busy() and self._signals < 2 and time.monotonic() < deadline:
            self._turn()

    def _count_signal(self, *_: Any) -> None:
        self._signals += 1

    def _turn(self) -> None:
        wasyncore.loop(timeout=0.5, map=self._sockets, use_poll=True, count=1)

    def _busy(self) -> bool:
        channels = self._waitress.active_channels.values()
        return any(channel.request or channel.requests or channel.total_outbufs_len for channel in channels)
