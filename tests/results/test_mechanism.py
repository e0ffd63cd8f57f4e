from django.db import OperationalError

from reltrack import wsgi
from reltrack.assessments.models import Assessment
from reltrack.assessments.tasks import recompute
from reltrack.celery import app
from reltrack.growth_models.models import GrowthFit
from reltrack.growth_models.refit import fitting
from reltrack.jobs.dispatcher import run_pending
from reltrack.jobs.models import Job
from reltrack.programs import writes
from reltrack.programs.models import Product
from reltrack.results import catch_up, events

STORED_IN_JOB_ROWS = {
    "reltrack.assessments.tasks.recompute",
    "reltrack.comparisons.tasks.compute_limit",
    "reltrack.growth_models.refit",
    "reltrack.imports.tasks.advance",
    "reltrack.notifications.announce",
    "reltrack.notifications.send_mail",
    "reltrack.notifications.send_webhook",
    "reltrack.samples.tasks.judge_requirements",
    "reltrack.samples.tasks.recompute_samples",
    "reltrack.systems.tasks.assess",
}


def test_task_names_stay():
    app.loader.import_default_modules()
    assert app.tasks.keys() >= STORED_IN_JOB_ROWS


def test_a_job_owed_by_release_0_1_0_still_brings_the_fit(product):
    """There, one job stored the assessment and then the fit."""
    GrowthFit.objects.all().delete()
    long_ago = {"waiting_since": product.created_at, "due_at": product.created_at}
    Job.objects.create(
        task="reltrack.assessments.tasks.recompute", queue="assessments", target=product.pk, **long_ago
    )
    run_pending()
    assert GrowthFit.objects.get().revision == product.revision


def test_nothing_slower_shares_the_verdicts_job_or_queue(manager, product):
    writes.update(manager, product, {"confidence": 0.8})
    recompute.work(product.pk)
    fresh = Product.objects.get()
    assert (recompute.is_stale(fresh), fitting.is_stale(fresh)) == (False, True)
    assert set(Job.objects.filter(queue="assessments").values_list("task", flat=True)) == {recompute.name}
    assert fitting.jobs().exists()


def test_a_broken_listener_spares_the_result(manager, product, assessed):
    def broken(event):
        Product.objects.update(name="Half done")
        raise RuntimeError

    events.LISTENERS.append(broken)
    try:
        writes.update(manager, product, {"confidence": 0.8})
        assert not assessed(product)["stale"]
    finally:
        events.LISTENERS.remove(broken)
    assert Product.objects.get().name == "Valve"


def test_any_server_catches_up_before_it_answers_even_after_an_outage(product, monkeypatch):
    def away(*_):
        raise OperationalError

    def stale_when_answering():
        return wsgi.application({}, None)

    Assessment.objects.update(result=product.assessment.result | {"software_version": "0.0.1"})
    monkeypatch.setattr(wsgi.dispatcher, "start", lambda: None)
    monkeypatch.setattr(wsgi, "_django", lambda *_: recompute.is_stale(Product.objects.get()))
    wsgi._catch_up_once.cache_clear()
    with monkeypatch.context() as outage:
        outage.setattr(catch_up.writes, "writing", away)
        assert not stale_when_answering()
    assert stale_when_answering()
    assert recompute.jobs().exists()
