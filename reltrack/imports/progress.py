"""How far an import has got with storing, told from inside its open transaction.

No table can carry that: the transaction's writes are invisible, and SQLite allows no second writer. On
PostgreSQL the figure goes in the session's name. SQLite's processes share a folder, so there it is a file.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.db import connection


@contextmanager
def reporting(import_id: int) -> Iterator[Callable[[float], None]]:
    """Use it inside the transaction. The function that it gives takes the share that is done."""

    def report(share: float) -> None:
        percent = str(int(100 * share))
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute(
                    "SELECT set_config('application_name', %s, true)", [_name(import_id) + percent]
                )
        else:
            with suppress(OSError):
                _file(import_id).write_text(percent)

    try:
        yield report
    finally:
        with suppress(OSError):
            _file(import_id).unlink()


def percent_stored(import_id: int) -> int | None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT application_name FROM pg_stat_activity "
                "WHERE datname = current_database() AND application_name LIKE %s",
                [_name(import_id) + "%"],
            )
            row = cursor.fetchone()
        return int(row[0].split()[-1]) if row else None
    try:
        return int(_file(import_id).read_text())
    except (OSError, ValueError):
        return None


def _name(import_id: int) -> str:
    return f"reltrack import {import_id} at "


def _file(import_id: int) -> Path:
    return settings.DATA_DIR / f"import-{import_id}.progress"
