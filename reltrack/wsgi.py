"""The WSGI entry point, for waitress, gunicorn or any other server."""

import os
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIEnvironment

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "reltrack.settings")
_django = get_wsgi_application()

from reltrack.jobs import dispatcher  # noqa: E402  (needs Django set up)


def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
    dispatcher.start()  # Here and not at import, because a thread does not survive a server's fork.
    return _django(environ, start_response)
