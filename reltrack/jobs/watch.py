"""Beside each running job, a thread renews its claim and holds it to a time limit."""

import ctypes
import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db import Error, connection

logger = logging.getLogger(__name__)


class TookTooLong(BaseException):
    """Not an Exception, so that the work's own handlers let it pass."""


@contextmanager
def watched(
    every: timedelta, renew: Callable[[], object], limit: timedelta, give_up: Callable[[], object]
) -> Iterator[None]:
    """Past the limit the block raises TookTooLong, as soon as it next runs Python. `give_up` is called regardless."""
    finished, ending, worker = threading.Event(), threading.Lock(), threading.get_ident()
    deadline = time.monotonic() + limit.total_seconds()

    def attempt(step: Callable[[], object]) -> None:
        try:
            step()
        except Error:
            logger.warning("Could not update a job's claim; the task may run twice.")
        finally:
            connection.close()

    def watch() -> None:
        while not finished.wait(min(every.total_seconds(), deadline - time.monotonic())):
            if time.monotonic() < deadline:
                attempt(renew)
                continue
            with ending:
                if finished.is_set():
                    return
                # Python has no other way to stop a thread, and the embedded server runs jobs in threads.
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(worker), ctypes.py_object(TookTooLong)
                )
            return attempt(give_up)

    threading.Thread(target=watch, name="reltrack-claim", daemon=True).start()
    try:
        yield
    finally:
        with ending:
            finished.set()
