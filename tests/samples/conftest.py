import pytest

from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Stage
from reltrack.samples.current import full_result
from reltrack.samples.models import Observation, Sample


@pytest.fixture
def pump(make_product):
    return make_product(kind="timed", name="Pump")


@pytest.fixture
def stage(manager, pump):
    return writes.create(manager, Stage, {"product": pump, "name": "EVT"})


@pytest.fixture
def make_sample(manager, stage):
    """Values are written as in a survival table: "10 20 20+"."""

    def make(values="", **settings):
        sample = writes.create(manager, Sample, {"stage": stage, "name": "Seal life"} | settings)
        for text in values.split():
            row = {"sample": sample, "value": float(text.rstrip("+")), "failed": not text.endswith("+")}
            writes.create(manager, Observation, row)
        return sample

    return make


@pytest.fixture
def stored(db):
    return lambda sample: full_result(Sample.objects.get(pk=sample.pk))


@pytest.fixture
def analysed(stored):
    """Run the pending tasks, then give a sample's result."""

    def read(sample):
        run_pending()
        result = stored(sample)
        assert not result["stale"], result["error"]
        return result

    return read
