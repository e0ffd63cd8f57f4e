import pytest

from estimation import fit_life
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.samples.models import Requirement
from reltrack.samples.requirements import requirements_by_product

LIVES = "620 810 900 1020 1100 1180 1290 1400 1530 1750"


@pytest.fixture
def require(manager, pump):
    def make(sample, required, measure="life", at=0.9, **more):
        values = {"product": pump, "sample": sample, "measure": measure, "at": at, "required": required}
        return writes.create(manager, Requirement, values | more)

    return make


@pytest.fixture
def judged(pump):
    def read():
        run_pending()
        results = requirements_by_product([pump.pk])[pump.pk]
        assert not any(result["stale"] for result in results)
        return results

    return read


def test_each_status_follows_its_limit(
    make_sample, require, judged, manager, pump, django_assert_num_queries
):
    sample = make_sample(LIVES)
    limits = fit_life(map(float, LIVES.split()), [True] * 10, model="weibull").limits("life", 0.9)
    for required in (limits.lower * 0.999, limits.lower * 1.001, limits.upper * 0.999, limits.upper * 1.001):
        require(sample, required)
    assert [(r["status"], r["stale"]) for r in requirements_by_product([pump.pk])[pump.pk]] == [
        ("no_data", True)
    ] * 4
    assert [r["status"] for r in judged()] == ["on_course", "not_shown_yet", "not_shown_yet", "short"]
    writes.update(manager, sample, {"finished": True})
    assert [r["status"] for r in judged()] == ["demonstrated", "not_shown_yet", "not_shown_yet", "short"]
    with django_assert_num_queries(1):
        requirements_by_product([pump.pk, pump.pk + 1])
