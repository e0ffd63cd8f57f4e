from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth.models import User
from django.db.models import F
from django.test import Client

from reltrack.web.client_address import client_address

RIGHT = "the right passphrase"


@pytest.fixture(autouse=True)
def _people(db):
    for name in ("ana", "bo"):
        User.objects.create_user(name, password=RIGHT)


def sign_in(username, password=RIGHT, **request):
    return Client().post("/sign-in/", {"username": username, "password": password}, **request).status_code


def test_five_wrong_passwords_lock_one_name_at_one_address_for_a_while():
    assert [sign_in(" ana"[n % 2 :], "guess", HTTP_USER_AGENT=str(n)) for n in range(5)] == [200] * 4 + [429]
    assert sign_in("ana") == sign_in("ana", HTTP_X_FORWARDED_FOR="192.0.2.9") == 429
    assert sign_in("bo") == sign_in("ana", REMOTE_ADDR="192.0.2.9") == 302
    assert sign_in("ana") == 429
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=15))
    assert sign_in("ana") == 302


def test_behind_a_proxy_the_address_is_the_one_that_it_saw(settings):
    settings.PROXY_COUNT = 1
    for n in range(5):
        sign_in("ana", "guess", HTTP_X_FORWARDED_FOR=f"198.51.100.{n}, 192.0.2.1")
    assert sign_in("ana", HTTP_X_FORWARDED_FOR="192.0.2.1") == 429
    assert sign_in("ana", HTTP_X_FORWARDED_FOR="192.0.2.2") == 302


@pytest.mark.parametrize(
    ("proxies", "header", "address"),
    [
        (2, "198.51.100.1, 192.0.2.1, 10.0.0.1", "192.0.2.1"),
        (2, "192.0.2.1", "127.0.0.1"),
        (1, "unknown", "127.0.0.1"),
        (1, "192.0.2.1:5000", "192.0.2.1"),
        (1, "::ffff:192.0.2.1", "192.0.2.1"),
        (1, "[2001:db8:0:1:a:b:c:d]:5000", "2001:db8:0:1::"),
    ],
)
def test_client_address(rf, settings, proxies, header, address):
    settings.PROXY_COUNT = proxies
    assert client_address(rf.get("/", HTTP_X_FORWARDED_FOR=header)) == address


def test_a_failed_attempt_keeps_no_password_or_invitation(client):
    secret = "/join/" + "s" * 32
    client.post(f"/sign-in/?next={secret}", {"username": "ana", "password": "nearly right", "next": secret})
    kept = str(AccessAttempt.objects.values().get())
    assert ("nearly right" in kept, "s" * 32 in kept) == (False, False)


@pytest.mark.parametrize("name", ["a" * 5000, "a\0b", ""], ids=len)
def test_odd_names_are_only_wrong(name):
    assert sign_in(name) == 200
