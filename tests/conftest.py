import time
from decimal import Decimal
from types import SimpleNamespace

import pytest
from django.contrib.auth.models import User
from django.test import Client
from rest_framework.test import APIClient

from reltrack.accounts.models import ApiToken
from reltrack.assessments.current import current_assessment
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Membership, Outcome, Product, Program, Stage

pytest.register_assert_rewrite("tests.support.ledger", "tests.support.sample_data")
pytest_plugins = ["tests.support.fixtures"]


@pytest.fixture
def manager(db):
    return User.objects.create_user("manager")


@pytest.fixture
def program(manager):
    return writes.create(manager, Program, {"name": "Lander"})


def _member(program, role):
    user = User.objects.create_user(role)
    Membership.objects.create(program=program, user=user, role=role)
    return user


@pytest.fixture
def lab(program):
    return _member(program, "lab")


@pytest.fixture
def viewer(program):
    return _member(program, "viewer")


@pytest.fixture
def outsider(db):
    """The manager of another program."""
    user = User.objects.create_user("outsider")
    writes.create(user, Program, {"name": "Elsewhere"})
    return user


@pytest.fixture
def make_product(manager, program):
    """Make a product with stages A, B, ..., each holding one record of (trials or time, failures)."""

    def make(results=(), *, name=None, kind="pass_fail", **settings):
        name = name or f"Product {Product.with_deleted.count() + 1}"
        product = writes.create(manager, Product, {"program": program, "name": name, "kind": kind} | settings)
        for number, (size, failures) in enumerate(results):
            stage = writes.create(manager, Stage, {"product": product, "name": chr(ord("A") + number)})
            exposure = {"time": Decimal(str(size))} if kind == "timed" else {"trials": size}
            writes.create(manager, Outcome, {"stage": stage, "failures": failures} | exposure)
        run_pending()
        return Product.objects.get(pk=product.pk)

    return make


@pytest.fixture
def product(make_product):
    """The one-shot example of MIL-HDBK-189C, table IX."""
    return make_product([(14, 5), (19, 3), (15, 4), (20, 4)], name="Valve", requirement=0.75)


@pytest.fixture
def assessed(db):
    """Run the pending tasks, then give a product's assessment."""

    def read(product):
        run_pending()
        return current_assessment(Product.objects.get(pk=product.pk))

    return read


@pytest.fixture(autouse=True)
def _tasks_run_while_freezing(monkeypatch):
    """Freezing waits for tasks, and these tests have no worker."""
    clock = SimpleNamespace(monotonic=time.monotonic, sleep=lambda seconds: run_pending())
    monkeypatch.setattr("reltrack.reports.freezing.time", clock)


@pytest.fixture
def client_of(db):
    def sign_in(user):
        client = Client()
        client.force_login(user)
        return client

    return sign_in


@pytest.fixture
def api_of(db):
    def with_token(user, **token):
        return APIClient(headers={"Authorization": f"Bearer {ApiToken.issue(user, 'test', **token)}"})

    return with_token


@pytest.fixture
def pages(client_of, manager):
    return client_of(manager)


@pytest.fixture
def api(api_of, manager):
    return api_of(manager)
