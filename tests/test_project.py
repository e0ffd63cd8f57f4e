"""Checks of the project as a whole."""

from django.core import checks
from django.core.management import call_command


def test_djangos_checks_find_nothing():
    assert checks.run_checks() == []


def test_the_migrations_match_the_models(db):
    call_command("makemigrations", check=True, dry_run=True)
