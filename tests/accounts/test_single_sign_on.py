"""Against oidc-provider-mock, on loopback."""

from urllib.parse import parse_qs, urlsplit

import pytest
import requests
from django.contrib.auth import get_user
from django.contrib.auth.models import User
from django.test import Client
from oidc_provider_mock import run_server_in_thread

from reltrack.accounts import membership
from reltrack.accounts.activation import set_active
from reltrack.accounts.password_reset import resettable_by
from tests.support.processes import free_port


@pytest.fixture(scope="module")
def issuer():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "127.0.0.1")
        with run_server_in_thread(require_nonce=True) as server:
            yield f"http://127.0.0.1:{server.server_port}"


@pytest.fixture
def sign_on(settings, issuer, manager):
    settings.OIDC_ISSUER, settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET = issuer, "reltrack", "secret"

    def through_provider(subject, client=None, returning=None, next="", answer=None, **claims):
        client = client or Client()
        requests.put(f"{issuer}/users/{subject}", json=claims, timeout=30).raise_for_status()
        address = client.get("/sso/", {"next": next})["Location"]
        assert parse_qs(urlsplit(address).query)["code_challenge_method"] == ["S256"]
        back = requests.post(address, answer or {"sub": subject}, allow_redirects=False, timeout=30)
        return (returning or client).get(back.headers["Location"], follow=True)

    return through_provider


def who(page):
    return get_user(page.client).get_username()


def test_off_by_default(client, db):
    assert "/sso/" not in client.get("/sign-in/").text
    assert client.get("/sso/").status_code == client.get("/sso/callback/").status_code == 404


def test_the_subject_is_the_account_and_a_name_or_address_is_not(sign_on, manager, program):
    User.objects.update(email="manager@example.org")
    borrowed = {"preferred_username": "Manager", "email": "manager@example.org", "email_verified": True}
    page = sign_on("one", **borrowed)
    assert (who(page), "Lander" in page.text) == ("Manager-2", False)
    assert who(sign_on("one", preferred_username="renamed")) == "Manager-2"
    assert who(sign_on("two", **borrowed)) == "Manager-3"


def test_the_same_subject_at_another_issuer_is_someone_else(sign_on):
    User.objects.get().identities.create(issuer="https://other.example.org", subject="one")
    assert who(sign_on("one")) == "one"


def test_connecting_leaves_the_decision_to_the_provider(sign_on, client_of, manager, lab):
    lab.set_password("a passphrase")
    lab.save()
    page = sign_on("one", client_of(lab))
    assert not lab.identities.exists()
    assert "You can now sign in" in page.client.post("/sso/connect/", follow=True).text
    assert who(sign_on("one")) == "lab"
    assert not Client().login(request=page.wsgi_request, username="lab", password="a passphrase")
    assert lab not in resettable_by(manager)
    assert sign_on("one", client_of(manager)).client.post("/sso/connect/").status_code == 403
    set_active(None, lab, False)
    page = sign_on("one")
    assert (who(page), "deactivated" in page.text) == ("", True)


def test_signing_on_before_connecting_is_no_dead_end(sign_on, client_of, lab):
    assert who(sign_on("one", preferred_username="lab")) == "lab-2"
    assert sign_on("one", client_of(lab)).client.post("/sso/connect/").status_code == 302
    assert who(sign_on("one")) == "lab"


def test_an_operator_gets_in_while_the_provider_is_down(sign_on, client_of, client, settings):
    sign_on("one", client_of(User.objects.create_superuser("op", password="secret"))).client.post(
        "/sso/connect/"
    )
    settings.OIDC_ISSUER = f"http://127.0.0.1:{free_port()}"
    assert "cannot be reached" in client.get("/sso/", follow=True).text
    assert who(client.post("/sign-in/", {"username": "op", "password": "secret"})) == "op"


def test_answers_that_prove_nothing(sign_on, settings, issuer):
    pages = [sign_on("one", returning=Client()), sign_on("one", answer={"action": "deny"})]
    settings.OIDC_ISSUER = f"{issuer}/"  # Not the issuer that the token names.
    for page in [*pages, sign_on("one")]:
        assert (who(page), "did not confirm" in page.text) == ("", True)
    assert User.objects.count() == 1


def test_invited_only(sign_on, settings, manager, program):
    settings.OIDC_INVITED_ONLY = True
    assert who(sign_on("one")) == who(sign_on("one", next=f"/join/{'x' * 32}/")) == ""
    assert "Join as one" in sign_on("one", next=membership.invite(manager, program, "x", "lab")).text


def test_it_leads_to_no_other_site(sign_on):
    assert sign_on("one", next="//example.org/").redirect_chain == [("/", 302)]
