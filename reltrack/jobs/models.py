from datetime import timedelta

from django.db import models
from django.utils import timezone

# A run waits for a pause in the requests, so that a burst of writes costs few runs; but not for ever.
QUIET_PERIOD = timedelta(milliseconds=80)
LONGEST_DEFERRAL = timedelta(seconds=1)
# By queue. Each is about ten times what the largest supported input takes.
TIME_LIMITS = {
    "assessments": timedelta(minutes=2),
    "analyses": timedelta(minutes=10),
    "imports": timedelta(minutes=60),
}


class JobQuerySet(models.QuerySet["Job"]):
    def unclaimed(self) -> "JobQuerySet":
        return self.filter(models.Q(claimed_until=None) | models.Q(claimed_until__lt=timezone.now()))

    def due(self) -> "JobQuerySet":
        return self.unclaimed().filter(due_at__lte=timezone.now())

    def runnable(self) -> "JobQuerySet":
        """Neither running nor backing off: a doubled message must not cut a back-off short."""
        soon = timezone.now() + QUIET_PERIOD
        return self.unclaimed().filter(models.Q(failures=0) | models.Q(due_at__lte=soon))

    def skipping_locked(self) -> "JobQuerySet":
        """A long import holds its product's job locked. Whoever waited for it would hold up all other products."""
        return self.select_for_update(skip_locked=True)


class Job(models.Model):
    """Work that is owed. Written with the change that causes it, and removed only once it is done."""

    task = models.CharField(max_length=200)
    target = models.BigIntegerField()
    queue = models.CharField(max_length=20)
    requests = models.PositiveBigIntegerField(default=1)
    overtaken = models.PositiveIntegerField(default=0)  # Runs during which it was requested again.
    waiting_since = models.DateTimeField()
    due_at = models.DateTimeField()
    sent_at = models.DateTimeField(null=True)
    claim = models.UUIDField(null=True)
    claimed_until = models.DateTimeField(null=True)
    failures = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True)

    objects = JobQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["task", "target"], name="one_job_per_target")]

    def __str__(self) -> str:
        return f"{self.task}({self.target})"

    @property
    def quiet_period(self) -> timedelta:
        """Longer after each overtaken run: on a busy server, a burst's own gaps outlast the usual period."""
        return QUIET_PERIOD * 2 ** min(self.overtaken, 5)
