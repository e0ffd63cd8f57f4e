import threading
from contextlib import suppress

import pytest
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection
from django.http import Http404
from django.test import Client
from django.utils import timezone

from reltrack.accounts import membership
from reltrack.accounts.models import Invitation
from reltrack.programs import writes
from reltrack.programs.choices import Role
from reltrack.programs.models import Change, Membership

NEWCOMER = {"username": "ana", "password1": "a long passphrase", "password2": "a long passphrase"}


@pytest.fixture
def link(pages, program):
    return pages.post(f"/programs/{program.pk}/members/", {"name": "Ana", "role": "lab"}).context["link"]


def roles(program):
    return dict(program.memberships.values_list("user__username", "role"))


def route(user, action):
    return f"/memberships/{user.memberships.get().pk}/{action}/"


def history(program):
    return [str(change) for change in Change.objects.filter(program=program).reverse()][1:]


def at_once(*actions):
    barrier = threading.Barrier(len(actions))

    def run(action):
        barrier.wait()
        with suppress(ValidationError, PermissionDenied, Http404):
            action()
        connection.close()

    threads = [threading.Thread(target=run, args=[action]) for action in actions]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()


def test_a_newcomer_joins_once(client, pages, program, link):
    secret = link.split("/")[-2]
    assert secret not in str(Invitation.objects.values().get())
    assert secret not in pages.get(f"/programs/{program.pk}/members/").text
    assert "Lander" in client.get(link).text
    assert "too short" in client.post(link, NEWCOMER | {"password1": "x", "password2": "x"}).text
    assert "already exists" in client.post(link, NEWCOMER | {"username": "MANAGER"}).text
    assert (
        client.post(link, NEWCOMER | {"is_superuser": "on", "role": "manager"}, follow=True).status_code
        == 200
    )
    assert roles(program) == {"manager": "manager", "ana": "lab"}
    assert not User.objects.get(username="ana").is_superuser
    assert Client().post(link, NEWCOMER | {"username": "bo"}).status_code == 404
    assert history(program) == ["manager created Ana (lab)", "ana accepted Ana (lab)"]
    assert "Accepted</b> invitation" in pages.get(f"/programs/{program.pk}/history/").text


def test_an_existing_user_joins_by_confirming(client_of, outsider, program, link):
    client = client_of(outsider)
    assert "Join as outsider" in client.get(link).text
    assert "outsider" not in roles(program)
    client.post(link)
    assert roles(program)["outsider"] == "lab"


def test_a_member_who_opens_a_link_keeps_their_role_and_the_link(pages, program, link):
    assert "already a member" in pages.post(link, follow=True).text
    assert (roles(program), Invitation.objects.count()) == ({"manager": "manager"}, 1)


@pytest.mark.parametrize("end", ["revoked", "expired", "program deleted", "issuer demoted", "issuer left"])
def test_links_that_no_longer_work(client, pages, manager, lab, program, link, end):
    pages.post(route(lab, "role"), {"role": "manager"})
    {
        "revoked": lambda: pages.post(f"/invitations/{Invitation.objects.get().pk}/revoke/"),
        "expired": lambda: Invitation.objects.update(expires_at=timezone.now()),
        "program deleted": lambda: writes.delete(manager, program),
        "issuer demoted": lambda: pages.post(route(manager, "role"), {"role": "viewer"}),
        "issuer left": lambda: pages.post(route(manager, "remove")),
    }[end]()
    response = client.post(link, NEWCOMER)
    assert (response.status_code, "Lander" in response.text) == (404, False)
    assert not User.objects.filter(username="ana").exists()


def test_roles_removal_and_leaving(pages, client_of, api_of, lab, viewer, program):
    api = api_of(lab)
    pages.post(route(lab, "role"), {"role": "viewer"})
    assert roles(program)["lab"] == "viewer"
    assert pages.post(route(lab, "role"), {"role": "owner"}).status_code == 400
    assert "Remove lab from" in pages.get(route(lab, "remove")).text
    pages.post(route(lab, "remove"))
    assert api.get(f"/api/v1/programs/{program.pk}/").status_code == 404
    assert client_of(viewer).post(route(viewer, "remove"), follow=True).status_code == 200
    assert roles(program) == {"manager": "manager"}
    assert history(program) == [
        *["manager changed lab (viewer)", "manager removed lab (viewer)", "viewer gave up viewer (viewer)"]
    ]


def test_only_a_manager_manages(client_of, lab, viewer, program, link):
    client, members = client_of(lab), f"/programs/{program.pk}/members/"
    page = client.get(members).text
    assert ("viewer" in page, "Ana" in page) == (True, False)
    paths = [members, route(lab, "role"), route(viewer, "remove"), route(viewer, "reset-link")]
    for path in [*paths, f"/invitations/{Invitation.objects.get().pk}/revoke/"]:
        assert client.post(path, {"name": "Me", "role": "manager"}).status_code == 403, path


def test_the_last_active_manager_stays(pages, manager, lab, program):
    pages.post(route(lab, "role"), {"role": "manager"})
    User.objects.filter(pk=lab.pk).update(is_active=False)
    for action in ("role", "remove"):
        assert "needs a manager" in pages.post(route(manager, action), {"role": "lab"}, follow=True).text
    assert roles(program)["manager"] == "manager"


@pytest.mark.django_db(transaction=True)
def test_two_managers_cannot_both_step_down(manager, lab, program):
    for _ in range(8):
        program.memberships.all().delete()
        ours, theirs = (
            Membership.objects.create(program=program, user=u, role="manager") for u in (manager, lab)
        )
        at_once(
            lambda ours=ours: membership.remove(manager, ours),
            lambda theirs=theirs: membership.set_role(lab, theirs, Role.VIEWER),
        )
        assert list(roles(program).values()).count("manager") == 1


@pytest.mark.django_db(transaction=True)
def test_a_link_opened_by_several_at_once_admits_one(program, link):
    copies = {name: Invitation.objects.get() for name in "abcd"}
    at_once(*[lambda name=name: membership.accept(copies[name], User(username=name)) for name in copies])
    assert (len(roles(program)), User.objects.count()) == (2, 2)
