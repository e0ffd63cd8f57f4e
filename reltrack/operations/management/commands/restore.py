from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError

from reltrack.operations import backup


class Command(BaseCommand):
    help = "Load a backup of this or an earlier release. If that fails, nothing is changed."
    requires_system_checks = []  # They load every page, which takes seconds.

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="a file that `reltrack backup` wrote")
        parser.add_argument("--replace", action="store_true", help="delete the data that are there now")

    def handle(self, *args: Any, file: Path, replace: bool, **options: Any) -> None:
        try:
            manifest = backup.restore(file, replace=replace)
        except backup.BackupError as error:
            raise CommandError(f"{error}\nNothing was changed.") from error
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.\nNothing was changed.") from error
        except DatabaseError as error:
            raise CommandError(f"The database refused: {error}\nNothing was changed.") from error
        self.stdout.write(
            f"Restored {manifest.rows:,} rows, saved at {manifest.created_at} by reltrack {manifest.version}."
        )
