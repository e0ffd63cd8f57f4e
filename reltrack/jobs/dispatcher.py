"""The thread that hands due jobs to Celery: to workers through Redis, or to threads of this process.

It is woken on commit and also sweeps by the clock. Requests never talk to the broker themselves,
so they answer at full speed while it is away.
"""

import logging
import os
import threading
import time
from collections import Counter
from datetime import datetime, timedelta

from django.conf import settings
from django.db import close_old_connections, connection, transaction
from django.db.models import Min, Q
from django.utils import timezone

from reltrack.celery import app
from reltrack.jobs import broker
from reltrack.jobs.models import TIME_LIMITS, Job

logger = logging.getLogger(__name__)

SWEEP_SECONDS = 2.0
RESEND_AFTER = timedelta(seconds=5)
MESSAGES_A_SWEEP = 500
# Each queue has threads of its own, so neither a slow product nor another kind of work blocks the rest.
THREADS = {"assessments": 4, "imports": 2, "analyses": 2}

_woken = threading.Event()
_lock = threading.Lock()
_started_in_process: int | None = None
_running: dict[int, tuple[str, datetime]] = {}  # Job id -> its queue, and when its time is up.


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
    """Send a message for each due job that has had none, or whose message may be lost."""
    now = timezone.now()
    wanting = Job.objects.due().filter(Q(sent_at=None) | Q(sent_at__lt=now - RESEND_AFTER))
    if not wanting.exists():
        return
    with broker.connect() as redis:
        # A queue that holds a message for each sent job is merely slow. Sending again would flood it.
        sent = Counter(Job.objects.due().exclude(sent_at=None).values_list("queue", flat=True))
        whole = [queue for queue, count in sent.items() if broker.messages_waiting(redis, queue) >= count]
        wanting = wanting.exclude(queue__in=whole, sent_at__isnull=False)
        with transaction.atomic():
            jobs = list(wanting.skipping_locked().order_by("due_at")[:MESSAGES_A_SWEEP])
            Job.objects.filter(pk__in=[job.pk for job in jobs]).update(sent_at=now)
        for job in jobs:
            app.send_task(job.task, [job.target], queue=job.queue, connection=redis, retry=False)
    if len(jobs) == MESSAGES_A_SWEEP:
        wake()


def run_pending() -> None:
    """Run every job that is not backing off, in this thread, until none is left."""
    app.loader.import_default_modules()
    while job := Job.objects.runnable().first():
        app.tasks[job.task].apply([job.target], throw=True)


def _dispatch_for_ever() -> None:
    quiet_until = 0.0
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
            if time.monotonic() >= quiet_until:
                quiet_until = time.monotonic() + 60
                logger.warning("Could not dispatch jobs, and will keep trying: %s", error)
            time.sleep(1)  # Writes keep waking the thread; do not spin on a dead service.
        _woken.wait(max(pause, 0))


def _start_due_threads() -> None:
    with _lock:
        running = dict(_running)
    # A thread that hangs outside Python cannot be stopped. It keeps its job, but gives up its place.
    now = timezone.now()
    busy = Counter(queue for queue, until in running.values() if until > now)
    for job in Job.objects.due().filter(task__in=list(app.tasks)).exclude(pk__in=running).order_by("due_at"):
        queue = job.queue
        if busy[queue] < THREADS[queue]:
            busy[queue] += 1
            with _lock:
                _running[job.pk] = queue, now + TIME_LIMITS[queue]
            threading.Thread(target=_run_here, args=[job], name=f"reltrack-{queue}", daemon=True).start()


def _run_here(job: Job) -> None:
    try:
        if app.tasks[job.task].apply([job.target]).failed():
            time.sleep(1)  # Even the failure could not be stored, as on a full disk.
    finally:
        with _lock:
            del _running[job.pk]
        connection.close()
        wake()
