import pytest

from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.systems.current import standing
from reltrack.systems.models import System


@pytest.fixture
def make_system(manager, program):
    """Make a system of {product: quantity}."""

    def make(parts, **settings):
        listed = [{"product": product.pk, "quantity": quantity} for product, quantity in parts.items()]
        values = {"program": program, "name": "Stack", "kind": "pass_fail", "parts": listed}
        return writes.create(manager, System, values | settings)

    return make


@pytest.fixture
def shown(db):
    """A system's standing, by default after the pending tasks."""

    def read(system, wait=True):
        if wait:
            run_pending()
        return standing(System.objects.get(pk=system.pk))

    return read


@pytest.fixture
def valve(make_product):
    return make_product([(30, 9), (44, 0)], name="Valve")


@pytest.fixture
def pump(make_product):
    return make_product([(266, 5)], name="Pump")


@pytest.fixture
def system(make_system, valve, pump):
    """The example in `series_lower_limit`, whose limit is 84.16%."""
    return make_system({valve: 2, pump: 1}, confidence=0.95, requirement=0.8)
