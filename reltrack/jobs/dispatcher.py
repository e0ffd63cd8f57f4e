"""The thread that hands due jobs to Celery: to workers through Redis, or to threads of this process.

It is woken on commit and also sweeps by the clock. Requests never talk to the broker themselves,
so they answer at full speed while it is away.
"""

import logging
import os
import threading
from collections import Counter
from datetime import timedelta

from django.conf import settings
from django.db import close_old_connections, connection
from django.db.models import Min, Q
from django.utils import timezone

from reltrack.celery import app
from reltrack.jobs.models import Job

logger = logging.getLogger(__name__)

SWEEP_SECONDS = 2.0
RESEND_AFTER = timedelta(seconds=5)
# Each queue has threads of its own, so neither a slow product nor another kind of work blocks the rest.
THREADS = {"assessments": 4, "imports": 2, "analyses": 2}

_woken = threading.Event()
_lock = threading.Lock()
_started_in_process: int | None = None
_running: dict[int, str] = {}  # Job id -> queue.


def start() -> None:
    global _started_in_process
    with _lock:
        if _started_in_process != os.getpid():
            _started_in_process = os.getpid()
            app.loader.import_default_modules()
            threading.Thread(target=_dispatch_for_ever, name="reltrack-dispatcher", daemon=True).start()


def wake() -> None:
    _woken.set()


def publish_due() -> None:
    """Send a message for each due job that has had none lately."""
    now = timezone.now()
    unsent = Job.objects.due().filter(Q(sent_at=None) | Q(sent_at__lt=now - RESEND_AFTER))
    jobs = list(unsent.order_by("due_at"))
    if not jobs:
        return
    # Short time-outs are for publishing only: workers must wait for the broker for ever.
    patience = {"socket_timeout": 2, "socket_connect_timeout": 1, "max_retries": 0}
    with app.connection_for_write(connect_timeout=1, transport_options=patience) as broker:
        for job in jobs:
            if unsent.filter(pk=job.pk).update(sent_at=now):
                app.tasks[job.task].apply_async([job.target], queue=job.queue, connection=broker, retry=False)


def run_pending() -> None:
    """Run every job that is not backing off, in this thread, until none is left."""
    app.loader.import_default_modules()
    while job := Job.objects.runnable().first():
        app.tasks[job.task].apply([job.target], throw=True)


def _dispatch_for_ever() -> None:
    while True:
        _woken.clear()
        pause = SWEEP_SECONDS
        try:
            close_old_connections()
            now = timezone.now()
            if settings.REDIS_URL:
                publish_due()
            else:
                _start_due_threads()
            if soonest := Job.objects.filter(due_at__gt=now).aggregate(at=Min("due_at"))["at"]:
                pause = min(pause, (soonest - timezone.now()).total_seconds())
        except Exception as error:
            logger.warning("Could not dispatch jobs, and will try again: %s", error)
            threading.Event().wait(1)  # Writes keep waking the thread; do not spin on a dead service.
        _woken.wait(max(pause, 0))


def _start_due_threads() -> None:
    with _lock:
        running = dict(_running)
    busy = Counter(running.values())
    for job in Job.objects.due().exclude(pk__in=running).order_by("due_at"):
        queue = job.queue
        if busy[queue] < THREADS[queue]:
            busy[queue] += 1
            with _lock:
                _running[job.pk] = queue
            threading.Thread(target=_run_here, args=[job], name=f"reltrack-{queue}", daemon=True).start()


def _run_here(job: Job) -> None:
    try:
        if app.tasks[job.task].apply([job.target]).failed():
            threading.Event().wait(1)  # Even the failure could not be stored, as on a full disk.
    finally:
        with _lock:
            del _running[job.pk]
        connection.close()
        wake()
