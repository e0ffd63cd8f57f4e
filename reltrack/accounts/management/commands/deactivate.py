from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import BaseCommand, CommandError, CommandParser

from reltrack.accounts.activation import set_active
from reltrack.accounts.membership import programs_without_a_manager
from reltrack.accounts.sponsorship import needing_a_link


class Command(BaseCommand):
    help = "Shut an account out: its sign-ins, API tokens and open links end at once."
    requires_system_checks = []  # They load every page, which takes seconds.
    active = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, **options: Any) -> str:
        if (user := User.objects.filter(username=options["username"]).first()) is None:
            raise CommandError(f"There is no user named “{options['username']}”.")
        when = "now" if set_active(None, user, self.active) else "already"
        lines = [f"{user} is {when} {'active' if self.active else 'deactivated'}."]
        for program in programs_without_a_manager().filter(memberships__user=user):
            lines.append(f"“{program}” has no active manager. An operator can appoint one under Accounts.")
        for other in needing_a_link(User.objects.filter(sponsors__person=user).distinct()):
            lines.append(f"{other} needs a new reset link, because their last one came from {user}.")
        return "\n".join(lines)
