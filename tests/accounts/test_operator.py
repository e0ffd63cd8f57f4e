import io

import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command
from django.test import Client

from reltrack.accounts import membership, password_reset
from reltrack.programs.models import Change, Program


@pytest.fixture
def operator(client_of):
    return client_of(User.objects.create_superuser("operator"))


def run(*arguments):
    return call_command(*arguments, stdout=io.StringIO())


@pytest.mark.parametrize("by", ["page", "command"])
def test_deactivation_ends_everything_for_good(operator, pages, api, client_of, manager, program, lab, by):
    def switch(verb):
        return run(verb, "manager") if by == "command" else operator.post(f"/accounts/{manager.pk}/{verb}/")

    manager.set_password("a passphrase")
    manager.save()
    pages, idle = client_of(manager), client_of(manager)
    links = [membership.invite(manager, program, "x", "lab"), password_reset.issue(manager, lab)]
    links.append(password_reset.issue(None, manager))
    sign_in = {"username": "manager", "password": "a passphrase"}
    switch("deactivate")
    assert (pages.get("/").status_code, api.get("/api/v1/programs/").status_code) == (302, 401)
    assert Client().post("/sign-in/", sign_in).status_code == 200
    history = client_of(lab).get(f"/programs/{program.pk}/history/").text
    assert "<b>Deactivated</b> user “manager”" in history
    assert Change.objects.filter(actor_name="manager", action="created").exists()
    switch("activate")
    assert (idle.get("/").status_code, api.get("/api/v1/programs/").status_code) == (302, 401)
    assert [Client().get(link).status_code for link in links] == [404] * 3
    assert "Lander" in Client().post("/sign-in/", sign_in, follow=True).text


def test_the_commands_say_what_is_left(program):
    assert "“Lander” has no active manager" in run("deactivate", "manager")
    assert "already deactivated" in run("deactivate", "manager")
    with pytest.raises(CommandError, match="nobody"):
        run("activate", "nobody")


def test_an_operator_cannot_lock_themselves_out(operator):
    operator.post(f"/accounts/{User.objects.get().pk}/deactivate/")
    assert operator.get("/accounts/").status_code == 200


def test_a_new_manager_only_where_the_last_has_left(operator, client_of, program, lab):
    def appoint():
        return operator.post(
            f"/accounts/programs/{program.pk}/manager/", {"manager": lab.pk}, follow=True
        ).text

    assert "has a manager" in appoint()
    run("deactivate", "manager")
    assert "has no active manager" in operator.get("/accounts/").text
    assert "lab now manages" in appoint()
    assert Change.objects.values_list("actor_name", "action", "fields")[0] == (
        "operator",
        "appointed",
        {"role": ["lab", "manager"]},
    )
    assert "Appointed" in client_of(lab).get(f"/programs/{program.pk}/history/").text
    assert operator.get(program.get_absolute_url()).status_code == 404


def test_limiting_who_creates_programs(operator, client_of, api_of, manager, lab):
    def can_create(user):
        page = client_of(user).post("/programs/new/", {"name": f"{user} {Program.objects.count()}"})
        answer = api_of(user).post("/api/v1/programs/", {"name": f"{user} {Program.objects.count()}"})
        return (
            page.status_code == 302,
            answer.status_code == 201,
            "New program" in client_of(user).get("/").text,
        )

    operator.post("/accounts/creators/", {"limited": "on", "people": [manager.pk]})
    assert (can_create(manager), can_create(lab)) == ((True,) * 3, (False,) * 3)
    assert can_create(User.objects.get(username="operator")) == (True,) * 3
    operator.post("/accounts/creators/", {})
    assert can_create(lab) == (True,) * 3
