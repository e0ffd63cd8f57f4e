import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from reltrack.programs.models import Outcome


def as_file(content, name="lab.csv"):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


@pytest.fixture
def empty(make_product):
    return make_product(name="Latch", requirement=0.75)


@pytest.fixture
def timed(make_product):
    return make_product(name="Pump", kind="timed")


@pytest.fixture
def send(api, empty):
    """Post a file's content, or a dict of named ones, and check the status."""

    def post(content, expect=201, *, to=empty, by=api, **options):
        named = content if isinstance(content, dict) else {"lab.csv": content}
        files = [as_file(data, name) for name, data in named.items()]
        response = by.post(
            f"/api/v1/products/{to.pk}/imports/", {"file": files} | options, format="multipart"
        )
        assert response.status_code == expect, response.content
        return response.json()

    return post


@pytest.fixture
def undo(api):
    def post(upload, expect=200, *, by=api):
        response = by.post(f"/api/v1/imports/{upload['id']}/undo/")
        assert response.status_code == expect, response.content
        return response.json()

    return post


@pytest.fixture
def totals(empty):
    """Each stage's counted (trials or time, failures), summed here and not by the app."""

    def of(product=empty):
        sums = {}
        for stage in product.stages.all():
            rows = Outcome.objects.filter(stage=stage, excluded=False)
            sums[stage.name] = (sum(r.trials or r.time for r in rows), sum(r.failures for r in rows))
        return sums

    return of
