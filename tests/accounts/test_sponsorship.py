"""A manager uses the reset link that they made for a member."""

import re
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.contrib.auth.models import User
from django.core.management import call_command
from django.test import Client
from rest_framework.test import APIClient

from reltrack.accounts import membership, password_reset
from reltrack.accounts.activation import set_active
from reltrack.accounts.models import Invitation, Sponsor
from reltrack.programs.models import Membership, Program


def new(password):
    return {"new_password1": password, "new_password2": password}


def signed_in(name, password):
    client = Client()
    client.post("/sign-in/", {"username": name, "password": password})
    return client


def token_of(client):
    secret = re.search(r'id="secret">([^<]+)', client.post("/tokens/", {"name": "kept"}).text)[1]
    return APIClient(headers={"Authorization": f"Bearer {secret}"})


def take_over(issuer, user, password="first passphrase"):
    browser = Client()
    browser.post(password_reset.issue(issuer, user), new(password))
    return SimpleNamespace(browser=browser, api=token_of(browser))


def reach(held):
    return held.browser.get("/").status_code == 200, held.api.get("/api/v1/programs/").status_code == 200


@pytest.fixture
def held(manager, lab):
    held = take_over(manager, lab)
    assert reach(held) == (True, True)
    return held


@pytest.fixture
def invitation(outsider):
    return membership.invite(outsider, Program.objects.get(name="Elsewhere"), "lab", "viewer")


def test_the_owners_next_password_ends_it_all(held):
    owner = signed_in("lab", "first passphrase")
    owner.post("/password/", new("second passphrase") | {"old_password": "first passphrase"})
    assert reach(held) == (False, False)
    assert token_of(owner).get("/api/v1/programs/").status_code == 200


def test_changing_the_password_first_does_not_make_a_token_the_owners(held, lab):
    held.browser.post("/password/", new("second passphrase") | {"old_password": "first passphrase"})
    held.api = token_of(held.browser)
    lab.set_password("by any other way")
    lab.save()
    assert reach(held) == (False, False)


def test_other_peoples_tokens_outlive_a_new_password(api_of, lab):
    api = api_of(lab)
    lab.set_password("another")
    lab.save()
    assert api.get("/api/v1/programs/").status_code == 200


@pytest.mark.parametrize("way", ["joins", "creates"])
def test_a_further_program_is_the_owners_alone(held, invitation, way):
    owner = signed_in("lab", "first passphrase")
    address, form = (invitation, {}) if way == "joins" else ("/programs/new/", {"name": "Own"})
    asked = owner.post(address, form, follow=True)
    assert "Choose a new password" in asked.text
    # Someone who stops here has lost nothing.
    assert signed_in("lab", "first passphrase").get("/").status_code == 200
    assert held.api.get("/api/v1/programs/").json()["count"] == 1
    assert "other than the present" in owner.post("/password/renew/", new("first passphrase")).text
    renewal = new("second passphrase") | {"next": asked.context["next"]}
    assert owner.post("/password/renew/", renewal)["Location"] == address
    page = owner.post(address, form, follow=True)
    assert page.context["program"].name == ("Elsewhere" if way == "joins" else "Own")
    assert reach(held) == (False, False)
    assert token_of(owner).get("/api/v1/programs/").json()["count"] == 2


def test_the_api_creates_no_program_that_would_lock_the_account(held):
    assert held.api.post("/api/v1/programs/", {"name": "Own"}).status_code == 403
    assert held.browser.post("/api/v1/programs/", {"name": "Own"}).status_code == 403
    assert reach(held) == (True, True)


@pytest.mark.parametrize("change", ["demoted", "removed", "deactivated", "member promoted to operator"])
def test_it_never_reaches_further_than_the_manager(held, manager, lab, change):
    {
        "demoted": lambda: manager.memberships.update(role="lab"),
        "removed": lambda: manager.memberships.all().delete(),
        "deactivated": lambda: set_active(None, manager, False),
        "member promoted to operator": lambda: User.objects.filter(pk=lab.pk).update(is_superuser=True),
    }[change]()
    assert reach(held) == (False, False)
    assert "reset link from manager" in signed_in("lab", "first passphrase").get("/").text
    assert reach(take_over(None, lab, "second passphrase")) == (True, True)


def test_links_made_as_the_member_end_with_the_password(manager, lab, viewer, program):
    lab.memberships.update(role="manager")
    take_over(manager, lab)
    membership.invite(lab, program, "a way back", "manager")
    link = password_reset.issue(lab, viewer)
    take_over(None, lab)
    assert not Invitation.objects.exists()
    assert Client().get(link).status_code == 404


def test_an_invitation_made_as_the_member_does_not_bring_the_manager_back(manager, lab, program, client_of):
    lab.memberships.update(role="manager")
    take_over(manager, lab)
    link = membership.invite(lab, program, "a way back", "manager")
    membership.remove(lab, manager.memberships.get())
    assert client_of(manager).post(link).status_code == 404


def test_those_who_can_help_see_who_needs_a_new_link(held, manager, viewer, program, client_of):
    viewer.memberships.update(role="manager")
    operator = client_of(User.objects.create_superuser("operator"))
    assert "needs a new reset link" not in operator.get("/accounts/").text
    assert "lab needs a new reset link" in call_command("deactivate", "manager")
    for page in operator.get("/accounts/"), client_of(viewer).get(f"/programs/{program.pk}/members/"):
        assert page.text.count("needs a new reset link") == 1


def test_a_reset_made_as_the_member_is_still_the_managers(manager, lab, viewer):
    lab.memberships.update(role="manager")
    take_over(manager, lab)
    second = take_over(lab, viewer)
    manager.memberships.all().delete()
    assert reach(second) == (False, False)


def test_an_operators_link_confines_nobody_but_its_tokens_still_end(lab, invitation):
    held = take_over(User.objects.create_superuser("operator"), lab)
    assert held.browser.post(invitation, follow=True).context["program"].name == "Elsewhere"
    held.browser.post("/password/", new("second passphrase") | {"old_password": "first passphrase"})
    assert reach(held) == (True, False)


def test_the_upgrade_finds_earlier_resets_and_locks_nobody_out(held, lab, manager, outsider):
    Sponsor.objects.all().delete()
    elsewhere = Membership.objects.create(program=outsider.memberships.get().program, user=lab, role="lab")
    import_module("reltrack.accounts.migrations.0004_sponsors_of_earlier_resets").record_sponsors(apps, None)
    assert list(lab.sponsors.values_list("person", "own_programs")) == [(manager.pk, [elsewhere.program_id])]
    assert reach(held) == (True, True)
