from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser

from reltrack.accounts import password_reset
from reltrack.accounts.management.users import active_user


class Command(BaseCommand):
    help = "Print a one-time link with which a user sets a new password."
    requires_system_checks = []  # They load every page, which takes seconds.

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument(
            "--url",
            default=settings.PUBLIC_URL or "http://127.0.0.1:8000",
            help="the server's address (default: RELTRACK_URL, or else http://127.0.0.1:8000)",
        )

    def handle(self, *args: Any, **options: Any) -> str:
        return options["url"].rstrip("/") + password_reset.issue(None, active_user(options["username"]))
