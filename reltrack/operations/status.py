"""What an operator needs to know of an installation. It reads no program's data."""

import logging
import shutil
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db import connection
from django.db.models import Count, Min, Q
from django.template.defaultfilters import filesizeformat, pluralize
from django.utils import timezone

from reltrack.jobs import broker
from reltrack.jobs.models import Job

logger = logging.getLogger(__name__)

LONG_WAIT = timedelta(minutes=1)
LITTLE_ROOM_BYTES = 2**30


@dataclass(frozen=True)
class Part:
    name: str
    detail: str
    problem: str = ""


@dataclass(frozen=True)
class Backlog:
    queue: str
    waiting: int = 0
    running: int = 0
    failing: int = 0
    oldest_due_at: datetime | None = None

    @property
    def longest_wait_seconds(self) -> int:
        return int((timezone.now() - self.oldest_due_at).total_seconds()) if self.oldest_due_at else 0


def parts() -> list[Part]:
    workers = _broker_and_workers() if settings.REDIS_URL else [Part("Workers", "Threads of the server.")]
    return [_database(), _disk(), *workers]


def backlogs() -> list[Backlog]:
    now = timezone.now()
    running = Q(claimed_until__gte=now)
    counts = Job.objects.values("queue").annotate(
        waiting=Count("pk", filter=~running & Q(error="")),
        running=Count("pk", filter=running),
        failing=Count("pk", filter=~Q(error="")),
        oldest_due_at=Min("due_at", filter=~running & Q(due_at__lte=now)),
    )
    found = {row["queue"]: Backlog(**row) for row in counts}
    return [found.get(queue, Backlog(queue)) for queue in settings.CELERY_TASK_QUEUES]


def problems(parts: list[Part], backlogs: list[Backlog]) -> list[str]:
    found = [part.problem for part in parts if part.problem]
    for backlog in backlogs:
        if backlog.longest_wait_seconds > LONG_WAIT.total_seconds():
            found.append(f"Work in the {backlog.queue} queue has waited for more than a minute.")
        if count := backlog.failing:
            found.append(
                f"{count:,} job{pluralize(count, ' has,s have')} failed in the {backlog.queue} queue."
            )
    return found


def _database() -> Part:
    sqlite = connection.vendor == "sqlite"
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
            if sqlite
            else "SELECT pg_database_size(current_database())"
        )
        (size,) = cursor.fetchone()
    version = ".".join(map(str, connection.get_database_version()))
    return Part("Database", f"{connection.display_name} {version}, holding {filesizeformat(size)}.")


def _disk() -> Part:
    free = shutil.disk_usage(settings.DATA_DIR).free
    problem = "The disk of the data folder is nearly full." if free < LITTLE_ROOM_BYTES else ""
    return Part("Data folder", f"{filesizeformat(free)} free at {settings.DATA_DIR}.", problem)


def _broker_and_workers() -> list[Part]:
    try:
        with broker.connect() as redis:
            messages = sum(broker.messages_waiting(redis, queue) for queue in settings.CELERY_TASK_QUEUES)
            workers = broker.workers(redis)
    except Exception as error:  # Kombu and the Redis client have no error class in common.
        logger.warning("Redis does not answer: %s", error)
        problem = "Redis does not answer. Changes are stored, and will be assessed when it is back."
        return [Part("Broker", "Redis does not answer.", problem)]
    served = {queue for queues in workers.values() for queue in queues}
    unserved = [queue for queue in settings.CELERY_TASK_QUEUES if queue not in served]
    return [
        Part("Broker", f"Redis, holding {messages:,} message{pluralize(messages)}."),
        Part(
            "Workers",
            "; ".join(f"{name} ({', '.join(queues)})" for name, queues in workers.items()) or "None answers.",
            f"No worker answers for: {', '.join(unserved)}." if unserved else "",
        ),
    ]
