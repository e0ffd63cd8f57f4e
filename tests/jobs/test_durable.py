import uuid
from datetime import timedelta

import psycopg
import pytest
from django.db import OperationalError, transaction
from django.utils import timezone

from reltrack.celery import app
from reltrack.jobs import broker
from reltrack.jobs.dispatcher import publish_due, run_pending
from reltrack.jobs.durable import INTERRUPTED, durable_task
from reltrack.jobs.models import Job

steps, runs = [], []


@durable_task(queue="analyses")
def scripted(target):
    runs.append(target)
    if steps:
        steps.pop(0)()


@pytest.fixture(autouse=True)
def _fresh(db):
    steps.clear()
    runs.clear()


def deliver(target):
    app.tasks[scripted.name].apply([target], throw=True)


def test_many_requests_and_doubled_messages_make_one_run():
    for _ in range(20):
        scripted.request(7)
    deliver(7)
    deliver(7)
    assert (runs, Job.objects.count()) == ([7], 0)


def test_a_request_is_undone_with_its_transaction():
    with transaction.atomic():
        scripted.request(7)
        transaction.set_rollback(True)
    assert not Job.objects.exists()


def test_a_request_during_a_run_gets_a_run_of_its_own():
    steps.append(lambda: scripted.request(7))
    scripted.request(7)
    run_pending()
    assert runs == [7, 7]


def test_a_running_job_is_left_alone_until_its_claim_lapses():
    scripted.request(7)
    Job.objects.update(claim=uuid.uuid4(), claimed_until=timezone.now() + timedelta(minutes=1))
    deliver(7)
    assert runs == []
    Job.objects.update(claimed_until=timezone.now())
    deliver(7)
    assert runs == [7]


def test_a_failure_backs_off_ever_longer_and_keeps_internals_out_of_sight():
    scripted.request(7)
    for seconds in (1, 2, 4):
        steps.append(lambda: {}["password=secret"])
        Job.objects.update(due_at=timezone.now())
        started = timezone.now()
        deliver(7)
        job = Job.objects.get()
        assert started <= job.due_at - timedelta(seconds=seconds) <= timezone.now()
    deliver(7)
    assert len(runs) == job.failures == 3
    assert "KeyError" in job.error
    assert "secret" not in job.error


def test_a_job_that_kills_its_process_backs_off_and_is_shown_as_failing():
    scripted.request(7)
    errors = []
    for _ in range(3):
        Job.objects.update(claimed_until=None, due_at=timezone.now())
        assert scripted._claim(7)  # And the process dies.
        errors.append(Job.objects.get().error)
    assert errors == ["", "", INTERRUPTED]
    Job.objects.update(claimed_until=None)
    deliver(7)
    assert runs == []
    Job.objects.update(due_at=timezone.now())
    deliver(7)
    assert (runs, Job.objects.count()) == ([7], 0)


def test_a_run_that_lost_its_claim_leaves_the_job_to_the_one_that_took_over():
    steps.append(lambda: Job.objects.update(claim=uuid.uuid4()))
    scripted.request(7)
    deliver(7)
    assert Job.objects.get().claim


def test_a_message_is_sent_again_only_if_the_queue_may_have_lost_it():
    def sweep_later():
        Job.objects.exclude(sent_at=None).update(sent_at=timezone.now() - timedelta(minutes=1))
        Job.objects.update(due_at=timezone.now())
        publish_due()
        return broker.messages_waiting(queues, "analyses")

    scripted.request(7)
    scripted.request(8)
    with broker.connect() as queues:
        assert [sweep_later(), sweep_later()] == [2, 2]
        queues.default_channel.queue_purge("analyses")
        assert sweep_later() == 2
        queues.default_channel.queue_purge("analyses")


def test_a_job_that_requests_keep_overtaking_waits_for_a_longer_pause():
    scripted.request(7)
    for _ in range(2):
        steps.append(lambda: scripted.request(7))
        deliver(7)
    Job.objects.update(waiting_since=timezone.now() + timedelta(minutes=1))  # Out of the deferral's reach.
    before = timezone.now()
    scripted.request(7)
    assert before <= Job.objects.get().due_at - timedelta(milliseconds=320) <= timezone.now()


def test_waiting_in_vain_for_a_lock_is_no_failure():
    def wait_in_vain():
        raise OperationalError from psycopg.errors.LockNotAvailable()

    steps.append(wait_in_vain)
    scripted.request(7)
    deliver(7)
    assert Job.objects.values_list("failures", "error", "claim").get() == (0, "", None)
    deliver(7)
    assert (runs, Job.objects.count()) == ([7, 7], 0)
