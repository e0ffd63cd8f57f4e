from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from reltrack.accounts.management.users import active_user
from reltrack.accounts.models import ApiToken


class Command(BaseCommand):
    help = "Print a new API token for a user."
    requires_system_checks = []  # They load every page, which takes seconds.

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--name", default="Command line", help="what the token is for")
        parser.add_argument("--read-only", action="store_true")

    def handle(self, *args: Any, **options: Any) -> str:
        user = active_user(options["username"])
        return ApiToken.issue(user, options["name"][:100], read_only=options["read_only"])
