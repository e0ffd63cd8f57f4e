"""The sweep, as beat and the workers run it."""

from typing import Any

from celery.signals import task_prerun, worker_ready

from reltrack.celery import app
from reltrack.jobs import dispatcher


@app.task
def sweep() -> None:
    dispatcher.publish_due()


@worker_ready.connect
def sweep_at_start(**_: Any) -> None:
    sweep.apply_async(expires=10)


@task_prerun.connect
def dispatch_from_workers_too(task: Any, **_: Any) -> None:
    """A task may leave more work owed, which should not wait for the next beat."""
    if not task.request.is_eager:
        dispatcher.start()
