import io

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from reltrack.accounts.models import PasswordResetLink
from reltrack.programs import writes
from reltrack.programs.models import Change, Membership, Program

NEW = {"new_password1": "a new passphrase", "new_password2": "a new passphrase"}


def ask_for_link(client, user, program):
    return client.post(f"/memberships/{user.memberships.get(program=program).pk}/reset-link/")


def has_new_password(user):
    return User.objects.get(pk=user.pk).check_password(NEW["new_password1"])


def test_a_change_needs_the_old_password_and_signs_other_browsers_out(client_of, manager):
    manager.set_password("the old one")
    manager.save()
    here, there = client_of(manager), client_of(manager)
    here.post("/password/", NEW | {"old_password": "a guess"})
    assert not has_new_password(manager)
    here.post("/password/", NEW | {"old_password": "the old one"})
    assert has_new_password(manager)
    assert (here.get("/").status_code, there.get("/").status_code) == (200, 302)


def test_a_reset_works_once_and_shuts_out_the_former_holder(client, pages, client_of, api_of, lab, program):
    browser, api = client_of(lab), api_of(lab)
    for _ in range(5):
        client.post("/sign-in/", {"username": "lab", "password": "forgotten"})
    link = ask_for_link(pages, lab, program).context["link"]
    assert link.split("/")[-2] not in str(PasswordResetLink.objects.values().get())
    assert "too short" in client.post(link, dict.fromkeys(NEW, "x")).text
    assert "Lander" in client.post(link, NEW, follow=True).text
    assert (browser.get("/").status_code, api.get("/api/v1/programs/").status_code) == (302, 401)
    assert Client().post(link, NEW).status_code == 404
    assert (
        Client().post("/sign-in/", {"username": "lab", "password": NEW["new_password1"]}).status_code == 302
    )
    assert [str(change) for change in Change.objects.all()[:2]] == ["lab used lab", "manager created lab"]
    assert "password reset link" in pages.get(f"/programs/{program.pk}/history/").text


@pytest.mark.parametrize("more", ["program", "deleted program", "shared program", "operator"])
def test_a_manager_cannot_take_over_an_account_with_more_access(client, pages, manager, lab, program, more):
    link = ask_for_link(pages, lab, program).context["link"]
    if more == "operator":
        User.objects.filter(pk=lab.pk).update(is_superuser=True)
    else:
        own = writes.create(lab, Program, {"name": "Rover"})
    if more == "deleted program":
        writes.delete(lab, own)
    if more == "shared program":
        Membership.objects.create(program=own, user=manager, role="viewer")
    assert ask_for_link(pages, lab, program).status_code == 403
    assert "Reset password" not in pages.get(f"/programs/{program.pk}/members/").text
    assert client.post(link, NEW).status_code == 404  # Nor with a link from before.
    assert not has_new_password(lab)


@pytest.mark.parametrize("end", ["expired", "replaced", "password changed", "removed", "deactivated"])
def test_links_that_no_longer_work(client, pages, lab, program, end):
    link = ask_for_link(pages, lab, program).context["link"]
    {
        "expired": lambda: PasswordResetLink.objects.update(expires_at=timezone.now()),
        "replaced": lambda: ask_for_link(pages, lab, program),
        "password changed": lambda: User.objects.filter(pk=lab.pk).update(password="another"),
        "removed": lambda: lab.memberships.all().delete(),
        "deactivated": lambda: User.objects.filter(pk=lab.pk).update(is_active=False),
    }[end]()
    assert client.post(link, NEW).status_code == 404


def test_a_link_is_no_way_round_ones_own_old_password(pages, manager, program):
    assert ask_for_link(pages, manager, program).status_code == 403


def test_the_operator_resets_anyone(client, pages, client_of, outsider):
    assert pages.post("/reset-links/", {"account": outsider.pk}).status_code == 403
    operator = client_of(User.objects.create_superuser("operator"))
    client.post(operator.post("/reset-links/", {"account": outsider.pk}).context["link"], NEW)
    assert has_new_password(outsider)


def test_the_command_resets_even_the_operator(client, db):
    operator = User.objects.create_superuser("operator")
    client.post(call_command("reset_link", "operator", url="http://testserver/", stdout=io.StringIO()), NEW)
    assert has_new_password(operator)
