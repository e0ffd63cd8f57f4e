"""The WSGI entry point, for waitress, gunicorn or any other server."""

import logging
import os
from collections.abc import Iterable
from functools import cache
from wsgiref.types import StartResponse, WSGIEnvironment

from django.core.wsgi import get_wsgi_application
from django.db import Error

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "reltrack.settings")
_django = get_wsgi_application()

from reltrack.jobs import dispatcher  # noqa: E402  (these need Django set up)
from reltrack.results.catch_up import catch_up  # noqa: E402

_catch_up_once = cache(catch_up)  # A failure is not cached.


def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
    # Here and not at import, because neither a thread nor a connection survives a server's fork.
    dispatcher.start()
    try:
        _catch_up_once()
    except Error as error:
        logging.getLogger(__name__).warning(
            "Could not look for outdated results, and will try again: %s", error
        )
    return _django(environ, start_response)
