"""The demo's story, as the README tells it."""

from datetime import timedelta

from django.contrib.auth.models import User
from django.utils import timezone

from reltrack.accounts.first_account import new_setup_path
from reltrack.dashboard.board import new_board
from reltrack.demo import load_demo
from reltrack.problems.models import Problem
from reltrack.programs.models import Change, Product, Program


def test_the_first_account_lands_on_a_story_with_news(db, client):
    load_demo()
    assert not User.objects.exists()
    form = {"username": "first", "password1": "a sample passphrase", "password2": "a sample passphrase"}
    landed = client.post(new_setup_path(), form).url
    story, examples = Program.objects.filter(memberships__user__username="first")
    assert (landed, story.name) == (story.get_absolute_url(), "Sample program: a cargo drone")
    assert all("Invented" in product.description for product in story.products.all())
    assert examples.products.count() == 3

    board = new_board(story, None)
    assert [(row.name, row.status) for row in board.rows if not row.stale] == [
        ("Door latch", "short"),
        ("Motor controller", "not_shown_yet"),
        ("Pin puller", "not_shown_yet"),
        ("Parachute release", "no_data"),
        ("Coolant pump", "on_course"),
        ("Cable cutter", "no_requirement"),
        ("Winch gearbox", "demonstrated"),
        ("Release actuator", "demonstrated"),
    ]
    assert (timezone.now() - board.review.at).days == 14
    assert [(each["name"], each["kind"]) for each in board.news] == [
        ("Door latch", "status_fell"),
        ("Door latch", "mode_returned"),
        ("Motor controller", "overdue"),
        ("Door latch", "new_mode"),
        ("Release actuator", "status_rose"),
    ]
    assert Problem.objects.get(status="verified").finding == "improved"

    actuator = Product.objects.get(name="Release actuator")
    assert [(each.source.name, each.status) for each in actuator.imports.all()] == [
        ("Actuator rig", "stored")
    ] * 4
    last = Change.objects.filter(program=story).first()
    assert timedelta(days=3) <= timezone.now() - last.at < timedelta(days=4)


def test_an_installation_that_holds_a_program_is_left_alone(program):
    before = Change.objects.count()
    load_demo()
    assert (list(Program.objects.all()), Change.objects.count()) == ([program], before)
