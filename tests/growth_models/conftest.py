from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Stage


@pytest.fixture
def timed(make_product):
    return make_product(kind="timed", requirement=20)


@pytest.fixture
def fitted(api):
    """Run the pending tasks, then give a product's growth model from the API."""

    def read(product):
        run_pending()
        answer = api.get(f"/api/v1/products/{product.pk}/growth-model/").json()
        assert not answer["stale"], answer["error"]
        return answer

    return read


@pytest.fixture
def upload(api):
    def send(product, *texts, **options):
        files = [SimpleUploadedFile(f"log{n}.csv", text.encode()) for n, text in enumerate(texts)]
        answer = api.post(
            f"/api/v1/products/{product.pk}/imports/", {"file": files} | options, format="multipart"
        )
        assert answer.status_code == 201, answer.json()

    return send


@pytest.fixture
def add_run(manager):
    """Enter a run that ends in its failure, unless told otherwise."""

    def add(product, stage, time, failures=1, **more):
        found = product.stages.filter(name=stage).first()
        found = found or writes.create(manager, Stage, {"product": product, "name": stage})
        values = {"time": Decimal(str(time)), "failures": failures, "ended_in_failure": failures > 0}
        return writes.create(manager, Outcome, {"stage": found} | values | more)

    return add
