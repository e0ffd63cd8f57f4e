"""Consistent reads that never hold up a writer, and writes that wait for each other only so long."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from typing import Any, TypeVar

from django.db import OperationalError, connection, transaction
from django.db.models import Model, QuerySet

M = TypeVar("M", bound=Model)

REQUEST_WAIT_SECONDS = 5
MOMENT_SECONDS = 0.05
LONGEST_QUEUE = 6  # The whole wait behind many short writes, as a multiple of the wait behind a long one.

_thread = threading.local()
_busy_until: dict[object, float] = {}


@contextmanager
def snapshot() -> Iterator[None]:
    """Make every query in the block see the database as of one moment. For reading only."""
    if connection.in_atomic_block:
        yield
        return
    with ExitStack() as stack:
        if connection.vendor == "sqlite":
            sqlite: Any = connection
            sqlite.ensure_connection()
            usual_mode, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"
            try:
                stack.enter_context(transaction.atomic())
            finally:
                sqlite.transaction_mode = usual_mode
        else:
            stack.enter_context(transaction.atomic())
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        yield


def is_busy(error: BaseException | None) -> bool:
    """Whether a wait for another's lock ran out. It takes the driver's error, or Django's around it."""
    cause = error.__cause__ if isinstance(error, OperationalError) else error
    is_sqlites = getattr(cause, "sqlite_errorname", "").startswith("SQLITE_BUSY")
    return is_sqlites or getattr(cause, "sqlstate", None) == "55P03"


def bounded_waits(get_response: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Middleware. A request gives up on a lock much sooner than a job or a command."""

    def bound(execute: Callable[..., Any], *statement: Any) -> Any:
        if getattr(_thread, "bounded", None) is not connection.connection:
            wait_at_most(REQUEST_WAIT_SECONDS)
            _thread.bounded = connection.connection
        return execute(*statement)

    def middleware(request: Any) -> Any:
        with connection.execute_wrapper(bound), taking_turns():
            return get_response(request)

    return middleware


@contextmanager
def taking_turns() -> Iterator[None]:
    """SQLite's own wait asks for the lock ever more rarely, so on a busy day the first to come is served last.

    In this block a write asks steadily, and its wait starts anew whenever another write has gone through.
    """
    with connection.execute_wrapper(_in_turn) if connection.vendor == "sqlite" else nullcontext():
        yield


def _in_turn(execute: Callable[..., Any], sql: str, params: Any, many: bool, context: Any) -> Any:
    if many or connection.connection.in_transaction or sql.startswith("SELECT"):
        return execute(sql, params, many, context)
    patience = _pragma("busy_timeout") / 1000
    started = moved = time.monotonic()
    seen = _pragma("data_version")
    with _hurrying():
        while True:
            try:
                return execute(sql, params, many, context)
            except OperationalError as error:
                if not is_busy(error):
                    raise
                now = time.monotonic()
                if (version := _pragma("data_version")) != seen:
                    seen, moved = version, now
                if now >= min(moved + patience, started + LONGEST_QUEUE * patience):
                    raise


def _pragma(name: str) -> int:
    with connection.wrap_database_errors:
        return int(connection.connection.execute(f"PRAGMA {name}").fetchone()[0])


@contextmanager
def locked(rows: QuerySet[M], pk: int) -> Iterator[M]:
    """A transaction that holds one row's lock. Requests do not queue for one that has just been waited for in vain."""
    lock = None if connection.vendor == "sqlite" else (rows.model, pk)  # SQLite has one for everything.
    hurry = hasattr(_thread, "bounded") and _busy_until.get(lock, 0) > time.monotonic()
    with ExitStack() as stack:
        try:
            with _hurrying() if hurry else nullcontext():
                stack.enter_context(transaction.atomic())
            row = rows.select_for_update(no_key=True, nowait=hurry).get(pk=pk)
        except OperationalError as error:
            if is_busy(error):
                _busy_until[lock] = time.monotonic() + 2 * REQUEST_WAIT_SECONDS
            raise
        _busy_until.pop(lock, None)
        yield row


@contextmanager
def unless_busy() -> Iterator[None]:
    """For a write that reading a page causes, and that the next reading can make up for."""
    try:
        with _hurrying():
            yield
    except OperationalError as error:
        if not is_busy(error):
            raise


@contextmanager
def _hurrying() -> Iterator[None]:
    if connection.vendor != "sqlite":
        yield
        return
    connection.ensure_connection()
    usual = _pragma("busy_timeout")
    wait_at_most(MOMENT_SECONDS)
    try:
        yield
    finally:
        wait_at_most(usual / 1000)


def wait_at_most(seconds: float) -> None:
    setting = "PRAGMA busy_timeout" if connection.vendor == "sqlite" else "SET lock_timeout"
    with connection.wrap_database_errors:
        connection.connection.execute(f"{setting} = {round(seconds * 1000)}")
