from reltrack.accounts.management.commands import deactivate


class Command(deactivate.Command):
    help = "Let a deactivated account sign in again, with its password and its roles."
    active = True
