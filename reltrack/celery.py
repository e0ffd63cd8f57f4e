"""The Celery application: `celery -A reltrack worker`."""

import os
from typing import Any

from celery import Celery, signals
from django.db import close_old_connections

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "reltrack.settings")

app = Celery("reltrack")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


@signals.task_prerun.connect
def _check_connection(task: Any, **_: Any) -> None:
    """As before a request: a worker keeps its connection, and the database may have restarted since."""
    if not task.request.is_eager:
        close_old_connections()
