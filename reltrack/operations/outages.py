"""Answer plainly when the database is away or busy, or the disk is full.

This is the handler for uncaught errors, not a middleware, so it also sees those of the session and
sign-in middleware.
"""

import errno
import sqlite3
import sys
from dataclasses import dataclass

import psycopg
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults

from reltrack.database import is_busy


@dataclass(frozen=True)
class Outage:
    status: int
    title: str
    detail: str


DATABASE_AWAY = Outage(
    503,
    "The database is not available",
    "The database is not available at the moment. Try again shortly. "
    "A change is saved whole or not at all: check before you repeat it.",
)
BUSY = Outage(
    503,
    "Another change is being stored",
    "Another change, probably a large import, is being stored, so yours was not. Try again in a moment.",
)
DISK_FULL = Outage(
    507,
    "The server cannot store anything",
    "The server cannot write to its disk, which is probably full. Nothing stored earlier is lost. "
    "Tell whoever runs the server, and try again once there is room.",
)

_NO_ROOM = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}
_SQLITE_NO_ROOM = {"SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE", "SQLITE_IOERR_TRUNCATE"}
_SQLITE_AWAY = ("SQLITE_CANTOPEN", "SQLITE_IOERR", "SQLITE_READONLY")
_POSTGRES_AWAY = ("08", "53", "57")  # The classes for connections, resources and shutdowns.


def outage_behind(error: BaseException | None) -> Outage | None:
    """Django wraps a driver's error, and a failed rollback may bury it deeper."""
    while error is not None:
        if outage := _outage_of(error):
            return outage
        error = error.__cause__ or error.__context__
    return None


def server_error(request: HttpRequest) -> HttpResponse:
    outage = outage_behind(sys.exception())
    if outage is None:
        return defaults.server_error(request)
    headers = {"Retry-After": "10"}
    if request.path_info.startswith("/api/"):
        return JsonResponse({"detail": outage.detail}, status=outage.status, headers=headers)
    # Without the request, because showing who is signed in would need the database.
    page = render_to_string("operations/outage.html", {"title": outage.title, "detail": outage.detail})
    return HttpResponse(page, status=outage.status, headers=headers)


def _outage_of(error: BaseException) -> Outage | None:
    if is_busy(error):
        return BUSY
    if isinstance(error, OSError) and error.errno in _NO_ROOM:
        return DISK_FULL
    if isinstance(error, sqlite3.OperationalError):
        name = getattr(error, "sqlite_errorname", "")
        if name in _SQLITE_NO_ROOM:
            return DISK_FULL
        if name.startswith(_SQLITE_AWAY):
            return DATABASE_AWAY
    if isinstance(error, psycopg.errors.DiskFull):
        return DISK_FULL
    if isinstance(error, psycopg.OperationalError) and (error.sqlstate or "08").startswith(_POSTGRES_AWAY):
        return DATABASE_AWAY
    return None
