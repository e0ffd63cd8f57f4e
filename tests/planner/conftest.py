from decimal import Decimal

import pytest

from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Stage


@pytest.fixture
def record(manager):
    def add(stage, size, failures):
        exposure = {"time": Decimal(str(size))} if stage.product.timed else {"trials": size}
        return writes.create(manager, Outcome, {"stage": stage, "failures": failures} | exposure)

    return add


@pytest.fixture
def planned(make_product, manager, record):
    """Plan stages S1, S2, ... in advance, then run and close the first ones with these failures."""

    def make(sizes, failures=(), values=None, **settings):
        product = make_product(**{"requirement": 0.9} | settings)
        stages = [
            writes.create(
                manager,
                Stage,
                {"product": product, "name": f"S{n + 1}", "planned_size": size}
                | {"planned_value": values[n] if values else None, "closed": n < len(failures)},
            )
            for n, size in enumerate(sizes)
        ]
        for stage, count in zip(stages, failures, strict=False):
            record(stage, stage.planned_size if product.timed else int(stage.planned_size), count)
        run_pending()
        return product, stages

    return make
