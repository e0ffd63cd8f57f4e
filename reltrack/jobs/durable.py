"""Declare, request and run a task whose `Job` row, not its message, says that it is owed."""

import logging
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db import Error, IntegrityError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from reltrack.celery import app
from reltrack.jobs import dispatcher
from reltrack.jobs.models import LONGEST_DEFERRAL, QUIET_PERIOD, Job

logger = logging.getLogger(__name__)

# A running task keeps renewing its claim. If its process dies, another may take over after this long.
CLAIM_LENGTH = timedelta(seconds=8)
LONGEST_BACK_OFF_SECONDS = 300
INTERRUPTED = "The process that was doing this has stopped more than once. It may have run out of memory."


class DurableTask:
    """A Celery task on one database id. It runs at least once after each request, so it must be repeatable."""

    def __init__(
        self, work: Callable[[int], None], queue: str, name: str = "", pause: timedelta = QUIET_PERIOD
    ) -> None:
        """Job rows store the name, so a released one must never change. A run awaits a `pause` in the requests."""
        self.work, self.queue, self.pause = work, queue, pause
        self.name = name or f"{work.__module__}.{work.__name__}"

        def run(target: int) -> None:
            self._run(target)

        app.task(name=self.name, shared=False, lazy=False)(run)

    def jobs(self) -> QuerySet[Job]:
        return Job.objects.filter(task=self.name)

    def errors(self, targets: Iterable[int]) -> dict[int, str]:
        """Why the last run failed, for those of the targets whose did."""
        return dict(
            self.jobs().filter(target__in=list(targets)).exclude(error="").values_list("target", "error")
        )

    def failed(self, target: int, error: str) -> None:
        """Called in the transaction that stores an error other than the job's last."""

    def request(self, target: int) -> None:
        """Record that the task is owed. Call it inside the transaction that makes it so."""
        now = timezone.now()
        with transaction.atomic():
            job = self.jobs().select_for_update().filter(target=target).first()
            if job is None:
                try:
                    with transaction.atomic():
                        Job.objects.create(
                            task=self.name,
                            queue=self.queue,
                            target=target,
                            waiting_since=now,
                            due_at=now + self.pause,
                        )
                except IntegrityError:  # Another transaction asked at the same moment.
                    self.request(target)
            else:
                job.requests += 1
                latest = job.waiting_since + LONGEST_DEFERRAL * (self.pause / QUIET_PERIOD)
                job.due_at = min(now + max(job.quiet_period, self.pause), latest)
                job.sent_at = None  # A message that arrives while this row is locked is dropped.
                job.save(update_fields=["requests", "due_at", "sent_at"])
        transaction.on_commit(dispatcher.wake)

    def _run(self, target: int) -> None:
        job = self._claim(target)
        if job is None:
            return
        claimed = self.jobs().filter(target=target, claim=job.claim)
        unchanged = claimed.filter(requests=job.requests)
        released = {"claim": None, "claimed_until": None, "sent_at": None}
        try:
            with _renewing(claimed):
                self.work(target)
        except Exception as error:
            logger.exception("%s failed", job)
            message = _describe(error)
            with transaction.atomic():
                unchanged.update(due_at=timezone.now() + _back_off(job))
                ours = claimed.update(failures=F("failures") + 1, error=message, overtaken=0, **released)
                if ours and message != job.error:
                    self.failed(target, message)
        else:
            if not unchanged.delete()[0]:
                claimed.update(failures=0, error="", overtaken=F("overtaken") + 1, **released)
        dispatcher.wake()

    def _claim(self, target: int) -> Job | None:
        with transaction.atomic():
            job = Job.objects.runnable().filter(task=self.name, target=target).skipping_locked().first()
            if job is None:
                return None
            if job.claim:  # Its last run never ended. Once is a restart; more may be the job's own doing.
                if job.failures and not job.error:
                    job.error = INTERRUPTED
                    self.failed(target, INTERRUPTED)
                job.failures += 1
            now = timezone.now()
            job.claim, job.claimed_until, job.waiting_since = uuid.uuid4(), now + CLAIM_LENGTH, now
            job.sent_at = None
            if job.failures:  # Set beforehand, so that a job that kills its process backs off too.
                job.due_at = now + _back_off(job)
            job.save()
        return job


def durable_task(
    *, queue: str, name: str = "", pause: timedelta = QUIET_PERIOD
) -> Callable[[Callable[[int], None]], DurableTask]:
    return lambda work: DurableTask(work, queue, name, pause)


def _back_off(job: Job) -> timedelta:
    return timedelta(seconds=min(2 ** min(job.failures, 20), LONGEST_BACK_OFF_SECONDS))


def _describe(error: Exception) -> str:
    """A ValueError names the input at fault. Other messages may hold internals, and stay in the log."""
    if isinstance(error, ValueError):
        return str(error)
    return f"An unexpected {type(error).__name__} occurred; the server's log has the details."


@contextmanager
def _renewing(claimed: QuerySet[Job]) -> Iterator[None]:
    finished = threading.Event()

    def renew() -> None:
        while not finished.wait(CLAIM_LENGTH.total_seconds() / 4):
            try:
                claimed.update(claimed_until=timezone.now() + CLAIM_LENGTH)
            except Error:
                logger.warning("Could not renew a claim; the task may run twice.")
            finally:
                connection.close()

    threading.Thread(target=renew, name="reltrack-claim", daemon=True).start()
    try:
        yield
    finally:
        finished.set()
