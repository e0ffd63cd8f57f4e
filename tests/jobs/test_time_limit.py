import threading
import time
from datetime import timedelta

import pytest
from django.utils import timezone

from reltrack.assessments import tasks
from reltrack.jobs import dispatcher, models
from reltrack.jobs.durable import durable_task
from reltrack.jobs.models import Job
from reltrack.programs import writes
from tests.support.processes import wait_for

pytestmark = pytest.mark.django_db(transaction=True)
released, reached = threading.Event(), []


@durable_task(queue="imports")
def stuck_outside_python(target):
    reached.append(target)
    if target:
        released.wait(60)


def test_a_job_that_hangs_is_stopped_and_shown_and_others_go_on(
    make_product, manager, pages, assessed, monkeypatch
):
    stuck, other, assess = make_product([(10, 1)]), make_product([(10, 1)]), tasks.assess

    def hanging(settings, stages):
        while settings.confidence == 0.8:
            try:  # noqa: SIM105
                time.sleep(0.01)
            except Exception:
                pass
        return assess(settings, stages)

    monkeypatch.setattr(tasks, "assess", hanging)
    writes.update(manager, stuck, {"confidence": 0.8})
    with monkeypatch.context() as patch:
        patch.setitem(models.TIME_LIMITS, "assessments", timedelta(seconds=0.6))
        assert "took over 0.01 minutes" in assessed(stuck)["error"]
    assert "took over" in pages.get(stuck.get_absolute_url()).text
    assert tasks.recompute.jobs().get().due_at > timezone.now() + timedelta(hours=5)
    writes.update(manager, other, {"confidence": 0.7})
    assert not assessed(other)["stale"]
    writes.update(manager, stuck, {"confidence": 0.7})
    assert not assessed(stuck)["stale"]


def test_threads_that_cannot_be_stopped_give_up_their_places(monkeypatch):
    monkeypatch.setitem(models.TIME_LIMITS, "imports", timedelta(seconds=0.3))

    def after_dispatching(condition):
        dispatcher._start_due_threads()
        return condition()

    try:
        for target in (1, 2):
            stuck_outside_python.request(target)
        wait_for(lambda: after_dispatching(lambda: len(reached) == 2), "both places to be taken")
        stuck_outside_python.request(0)
        wait_for(lambda: after_dispatching(lambda: 0 in reached), "the third job")
        wait_for(
            lambda: Job.objects.filter(error__contains="took over", claim=None).count() >= 2, "the errors"
        )
    finally:
        released.set()
        wait_for(lambda: not dispatcher._running, "the threads to end")
    assert sorted(reached) == [0, 1, 2]
