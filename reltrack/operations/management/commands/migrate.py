from typing import Any

from django.core.management.base import CommandError
from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from reltrack.operations.schema import one_at_a_time, unknown_to_this_release


class Command(migrate.Command):
    """Django's own, but safe to start twice at once, and refusing a database from a later release."""

    def execute(self, *args: Any, **options: Any) -> Any:
        with one_at_a_time():  # Around the checks too, which open the database.
            loader = MigrationLoader(connection)
            ours = [key for key in loader.applied_migrations if key[0] in loader.migrated_apps]
            if unknown := unknown_to_this_release(ours, loader):
                raise CommandError(
                    f"A newer release of reltrack has changed this database ({unknown[0]}). "
                    "Install that release again, or restore a backup made before it."
                )
            return super().execute(*args, **options)
