import pytest

from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Outcome


@pytest.fixture
def record(manager):
    """Add a record to a product's last stage."""

    def add(product, trials, failures=0, mode=""):
        values = {
            "stage": product.stages.last(),
            "trials": trials,
            "failures": failures,
            "failure_mode": mode,
        }
        writes.create(manager, Outcome, values)
        run_pending()

    return add
