"""Waitress in one process or several, made to finish the requests that it has begun when it is told to stop."""

import logging
import multiprocessing
import os
import signal
import socket
import time
from collections.abc import Callable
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


class Signals:
    """Whether to stop, for the process that makes this and for those that it forks."""

    def __init__(self) -> None:
        self._count, self._first_process = 0, os.getpid()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._add_one)

    def stop(self) -> bool:
        orphaned = self._first_process not in (os.getpid(), os.getppid())
        return self._count > 0 or orphaned

    def hurry(self) -> bool:
        """Never in a forked process, which hears one Ctrl+C twice: from the terminal and from its parent."""
        return self._count > 1 and os.getpid() == self._first_process

    def _add_one(self, *_: Any) -> None:
        self._count += 1


class Server:
    def __init__(
        self, application: WSGIApplication, listener: socket.socket, signals: Signals | None = None
    ) -> None:
        self._sockets: dict[int, Any] = {}
        self._signals = signals or Signals()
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

    def run(self) -> None:
        """Serve until a signal, then finish what was begun. A second signal ends that wait."""
        while not self._signals.stop():
            self._turn()
        wasyncore.dispatcher.close(self._waitress)  # The listening socket only.
        deadline = time.monotonic() + GRACE_SECONDS
        while self._busy() and not self._signals.hurry() and time.monotonic() < deadline:
            self._turn()

    def _turn(self) -> None:
        wasyncore.loop(timeout=0.5, map=self._sockets, use_poll=True, count=1)

    def _busy(self) -> bool:
        channels = self._waitress.active_channels.values()
        return any(channel.request or channel.requests or channel.total_outbufs_len for channel in channels)


def run_forked(count: int, serve: Callable[[], None], listener: socket.socket, signals: Signals) -> None:
    """Keep `count` processes serving until a signal. The caller must have no thread or connection open."""
    children: list[Any] = []
    while not signals.stop():
        for child in [child for child in children if not child.is_alive()]:
            logging.getLogger(__name__).warning("Server process %s ended with %s.", child.pid, child.exitcode)
            children.remove(child)
        while len(children) < count:
            children.append(multiprocessing.get_context("fork").Process(target=serve))
            children[-1].start()
        time.sleep(0.5)
    listener.close()
    for child in children:
        child.terminate()
    deadline = time.monotonic() + GRACE_SECONDS + 1
    for child in children:
        while child.is_alive() and not signals.hurry() and time.monotonic() < deadline:
            child.join(0.1)
        child.kill()
