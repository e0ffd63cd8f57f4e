from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.utils import timezone

from reltrack.assessments.tasks import recompute
from reltrack.jobs.models import Job
from reltrack.operations import status
from reltrack.programs.models import Membership


@pytest.fixture
def operator(db):
    return User.objects.create_superuser("operator")


@pytest.fixture
def shown(client_of, operator, monkeypatch):
    monkeypatch.setattr(status, "LITTLE_ROOM_BYTES", 0)
    return lambda: client_of(operator).get("/status/").text


def test_only_a_superuser_sees_it(client, pages):
    assert [each.get("/status/").status_code for each in (client, pages)] == [302, 403]


def test_a_long_wait_and_a_nearly_full_disk_need_attention(shown, product, monkeypatch):
    recompute.request(product.pk)
    assert "Everything is working." in shown()
    Job.objects.update(due_at=timezone.now() - timedelta(minutes=2))
    assert "Work in the assessments queue has waited for more than a minute." in shown()
    monkeypatch.setattr(status, "LITTLE_ROOM_BYTES", 2**80)
    assert "nearly full" in shown()


def test_a_failure_is_told_in_full_only_to_a_member_of_its_program(shown, product, operator):
    recompute.request(product.pk)
    Job.objects.update(failures=3, error="Stage “Secret” is too large.")
    page = shown()
    assert "1 job has failed in the assessments queue." in page
    assert f"recompute({product.pk})" in page
    assert not any(word in page for word in ("Secret", "Valve", "Lander"))
    Membership.objects.create(program=product.program, user=operator, role="viewer")
    assert "Valve</a>: Stage “Secret” is too large." in shown()
