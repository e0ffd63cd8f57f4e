from decimal import Decimal

import pytest

from reltrack.jobs.dispatcher import run_pending
from reltrack.problems.models import Problem
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Stage


@pytest.fixture
def tested(manager, make_product):
    """Make a product from stages given as NAME=(size, {mode: failures})."""

    def make(kind="pass_fail", requirement=None, **stages):
        product = make_product(kind=kind, requirement=requirement)
        for name, (size, modes) in stages.items():
            stage = writes.create(manager, Stage, {"product": product, "name": name})
            rest = size - sum(modes.values())
            for mode, amount, failures in [*((mode, n, n) for mode, n in modes.items()), ("", rest, 0)]:
                exposure = {"time": Decimal(amount)} if kind == "timed" else {"trials": amount}
                if amount:
                    values = {"stage": stage, "failures": failures, "failure_mode": mode}
                    writes.create(manager, Outcome, values | exposure)
        run_pending()
        product.refresh_from_db()
        return product

    return make


@pytest.fixture
def edit(manager):
    """Change the problem of a mode, and give it as the next review leaves it. Others are given by name."""

    def change(product, mode, **values):
        if values.get("fixed_in"):
            values["fixed_in"] = product.stages.get(name=values["fixed_in"])
        if values.get("merged_into"):
            values["merged_into"] = product.problems.get(failure_mode=values["merged_into"])
        problem = writes.update(manager, product.problems.get(failure_mode=mode), values)
        run_pending()
        product.refresh_from_db()
        return Problem.objects.get(pk=problem.pk)

    return change
