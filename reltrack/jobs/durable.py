"""Declare, request and run a task whose `Job` row, not its message, says that it is owed."""

import logging
import uuid
from collections.abc import Callable, Iterable
from datetime import timedelta

from django.db import IntegrityError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from reltrack.celery import app
from reltrack.database import is_busy, taking_turns, wait_at_most
from reltrack.jobs import dispatcher
from reltrack.jobs.models import LONGEST_DEFERRAL, QUIET_PERIOD, TIME_LIMITS, Job
from reltrack.jobs.watch import TookTooLong, watched

logger = logging.getLogger(__name__)

# A running task keeps renewing its claim. If its process dies, another may take over after this long.
CLAIM_LENGTH = timedelta(seconds=8)
LONGEST_BACK_OFF_SECONDS = 300
LOCK_WAIT_SECONDS = 60  # Within every time limit, so that a wait is never taken for a hang.
AFTER_TIME_OUT = timedelta(hours=6)  # It would only hang again, unless a write asks for it sooner.
_RELEASED = {"claim": None, "claimed_until": None, "sent_at": None}
INTERRUPTED = "The process that was doing this has stopped more than once. It may have run out of memory."


class DurableTask:
    """A Celery task on one database id. It runs at least once after each request, so it must be repeatable."""

    starts_at_once = False  # Whether it awaits a pause only after a second request.

    def __init__(
        self, work: Callable[[int], None], queue: str, name: str = "", pause: timedelta = QUIET_PERIOD
    ) -> None:
        """Job rows store the name, so a released one must never change. A run awaits a `pause` in the requests."""
        self.work, self.queue, self.pause = work, queue, pause
        self.name = name or f"{work.__module__}.{work.__name__}"

        def run(target: int) -> None:
            self._run(target)

        # A worker kills the process of a job that does not heed its limit.
        hard_limit = TIME_LIMITS[queue].total_seconds() + 15
        app.task(name=self.name, shared=False, lazy=False, time_limit=hard_limit)(run)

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
                            due_at=now if self.starts_at_once else now + self.pause,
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

    @taking_turns()
    def _run(self, target: int) -> None:
        job = self._claim(target)
        if job is None:
            return
        claimed = self.jobs().filter(target=target, claim=job.claim)
        unchanged = claimed.filter(requests=job.requests)
        limit = TIME_LIMITS[self.queue]
        wait_at_most(LOCK_WAIT_SECONDS)

        def renew() -> None:
            claimed.update(claimed_until=timezone.now() + CLAIM_LENGTH)

        def fail(message: str, retry_after: timedelta) -> None:
            with transaction.atomic():
                unchanged.update(due_at=timezone.now() + retry_after)
                ours = claimed.update(failures=F("failures") + 1, error=message, overtaken=0, **_RELEASED)
                if ours and message != job.error:
                    self.failed(target, message)

        def give_up() -> None:
            fail(
                f"It was stopped, because it took over {limit.total_seconds() / 60:g} minutes.",
                AFTER_TIME_OUT,
            )

        try:
            with watched(CLAIM_LENGTH / 4, renew, limit, give_up):
                self.work(target)
        except TookTooLong:
            logger.exception("%s took too long", job)
            connection.close()  # It may have been stopped in the middle of a query.
            give_up()
        except Exception as error:
            if is_busy(error):  # It only waited behind a long import, which is no failure.
                claimed.update(**_RELEASED)
            else:
                logger.exception("%s failed", job)
                fail(_describe(error), _back_off(job))
        else:
            if not unchanged.delete()[0]:
                claimed.update(failures=0, error="", overtaken=F("overtaken") + 1, **_RELEASED)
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
