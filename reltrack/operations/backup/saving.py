from pathlib import Path

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from reltrack import __version__
from reltrack.database import snapshot
from reltrack.operations.backup import archive, tables
from reltrack.operations.backup.archive import BackupError, Manifest
from reltrack.operations.schema import unknown_to_this_release


def save(path: Path) -> Manifest:
    """Write the database as of one moment. Others go on reading and writing meanwhile."""
    with snapshot():
        migrations = _applied_migrations()
        with archive.writing(path) as writer:
            saved = [
                writer.add_table(
                    name, list(tables.fields_of(model)), tables.read(model), tables.last_id(model)
                )
                for name, model in sorted(tables.models_at(migrations).items())
            ]
            manifest = Manifest(__version__, timezone.now().isoformat(timespec="seconds"), migrations, saved)
            writer.add_manifest(manifest)
    return manifest


def _applied_migrations() -> list[tuple[str, str]]:
    loader = MigrationLoader(connection)
    applied = tables.carried(loader.applied_migrations)
    if not applied:
        raise BackupError(
            f"The database {connection.settings_dict['NAME']} is empty. "
            "Set RELTRACK_DATA_DIR or DATABASE_URL as they are for the server."
        )
    if unknown := unknown_to_this_release(applied, loader):
        raise BackupError(
            f"A newer release has changed this database ({unknown[0]}). Back it up with that one."
        )
    return applied
