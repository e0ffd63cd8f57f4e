"""The state of the database's schema, and the lock for changing it."""

import sqlite3
import time
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from contextvars import ContextVar

from django.db import Error, connection
from django.db.migrations.loader import MigrationLoader

MigrationKey = tuple[str, str]

_ADVISORY_LOCK = int.from_bytes(b"reltrack")
_holding = ContextVar("holding", default=False)


def unknown_to_this_release(migrations: Iterable[MigrationKey], loader: MigrationLoader) -> list[str]:
    return sorted(".".join(key) for key in migrations if key not in loader.disk_migrations)


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Make other processes wait with their migrations. A process that dies lets go by itself."""
    if _holding.get():
        yield
        return
    lock: AbstractContextManager[None] = _file_lock() if connection.vendor == "sqlite" else _advisory_lock()
    with lock:
        token = _holding.set(True)
        try:
            yield
        finally:
            _holding.reset(token)


@contextmanager
def _advisory_lock() -> Iterator[None]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_ADVISORY_LOCK])
    try:
        yield
    finally:
        with suppress(Error), connection.cursor() as cursor:  # A lost connection has let go already.
            cursor.execute("SELECT pg_advisory_unlock(%s)", [_ADVISORY_LOCK])


@contextmanager
def _file_lock() -> Iterator[None]:
    """An empty database beside the real one: SQLite's locks work on every platform."""
    path = f"{connection.settings_dict['NAME']}-lock"
    with connection.wrap_database_errors:
        lock = sqlite3.connect(path, timeout=0, isolation_level=None)
    with closing(lock):
        while not _try_to_lock(lock):
            time.sleep(0.1)  # Here and not in SQLite, where Ctrl+C would go unheard.
        yield


def _try_to_lock(lock: sqlite3.Connection) -> bool:
    with connection.wrap_database_errors:
        try:
            lock.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            return False
    return True
