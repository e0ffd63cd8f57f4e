"""Both databases can undo changes of schema, so a whole restore is one transaction."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.db import DataError, IntegrityError, OperationalError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from reltrack import __version__
from reltrack.operations.backup import archive, tables
from reltrack.operations.backup.archive import BackupError, Manifest
from reltrack.operations.schema import MigrationKey, one_at_a_time, unknown_to_this_release
from reltrack.results.catch_up import catch_up

_DJANGO_TABLES = {"django_content_type", "django_migrations", "django_session"}
# Filled by merely starting a server, or by visiting it.
_NOT_DATA = _DJANGO_TABLES | {"accounts_setuplink", "auth_permission"}
_LEFT_OUT_PREFIX = f"{tables.LEFT_OUT_APP}_"
_IN_USE = "Something else is using this database. Stop the server and the workers, then restore."


def restore(path: Path, *, replace: bool = False) -> Manifest:
    """Build the backup's schema, load its rows, and migrate them to this release."""
    with archive.reading(path) as backup, one_at_a_time():
        _refuse_if_newer(backup.manifest)
        occupied = _holds_data()
        if occupied and not replace:
            raise BackupError(
                "This installation already holds data. To delete all of it and load the backup, add --replace."
            )
        # A task that is under way would store a result of the old data beside the new.
        with _alone(required=occupied), _one_transaction():
            _drop_tables()
            _migrate(tables.carried(backup.manifest.migrations))
            _load(backup)
            _migrate(None)
            call_command("migrate", verbosity=0)  # For the permissions of new models.
            catch_up()
    return backup.manifest


def _refuse_if_newer(manifest: Manifest) -> None:
    unknown = unknown_to_this_release(tables.carried(manifest.migrations), MigrationLoader(None))
    if unknown or _release(manifest.version) > _release(__version__):
        raise BackupError(
            f"This backup is from a newer release of reltrack ({manifest.version}) than this one "
            f"({__version__}). Upgrade, then restore it."
        )


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


def _our_tables() -> list[str]:
    """Those of any release, also a later one with more apps. Others in the same database are left alone."""
    applied = {app for app, _ in MigrationRecorder(connection).applied_migrations()}
    prefixes = tuple(f"{app}_" for app in applied | MigrationLoader(None).migrated_apps)
    found = connection.introspection.table_names()
    return [table for table in found if table.startswith(prefixes) or table in _DJANGO_TABLES]


def _holds_data() -> bool:
    return any(
        _execute(f"SELECT 1 FROM {connection.ops.quote_name(table)} LIMIT 1")
        for table in _our_tables()
        if table not in _NOT_DATA and not table.startswith(_LEFT_OUT_PREFIX)
    )


@contextmanager
def _alone(*, required: bool) -> Iterator[None]:
    """A running server keeps a connection open, and so does a worker with a task."""
    if not required:
        yield
    elif connection.vendor == "sqlite":
        try:
            _execute("PRAGMA busy_timeout = 1000")
            _execute("PRAGMA locking_mode = EXCLUSIVE")
            try:
                _execute("BEGIN EXCLUSIVE")
                _execute("COMMIT")
            except OperationalError as error:
                raise BackupError(_IN_USE) from error
            yield
        finally:
            connection.close()
    else:
        others = (
            "datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend'"
        )
        if _execute(f"SELECT 1 FROM pg_stat_activity WHERE {others}"):
            raise BackupError(_IN_USE)
        yield


@contextmanager
def _one_transaction() -> Iterator[None]:
    # SQLite's migrations need its foreign keys off, which cannot be done inside a transaction.
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield
        connection.check_constraints()


def _drop_tables() -> None:
    names = [connection.ops.quote_name(table) for table in _our_tables()]
    if connection.vendor == "sqlite":
        for name in names:
            _execute(f"DROP TABLE {name}")
    elif names:
        _execute(f"DROP TABLE {', '.join(names)}")  # No CASCADE: somebody's views must not vanish unasked.


def _migrate(targets: list[MigrationKey] | None) -> None:
    """Forwards only: to the given migrations, or to the latest."""

    def settle_foreign_keys(action: str, *_: Any) -> None:
        # PostgreSQL alters no table that still has checks put off until the commit.
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    executor = MigrationExecutor(connection, settle_foreign_keys)
    latest = executor.loader.graph.leaf_nodes()
    plan = [
        (migration, backwards)
        for migration, backwards in executor.migration_plan(latest)
        if targets is None or (migration.app_label, migration.name) in targets
    ]
    executor.migrate(latest, plan=plan)


def _load(backup: archive.Reader) -> None:
    models = tables.models_at(backup.manifest.migrations)
    expected = {name: set(tables.fields_of(model)) for name, model in models.items()}
    carried = [table for table in backup.manifest.tables if not table.name.startswith(_LEFT_OUT_PREFIX)]
    if expected != {table.name: set(table.columns) for table in carried}:
        raise BackupError("The backup's tables are not those of the release that it names.")
    for table in carried:
        model, name = models[table.name], connection.ops.quote_name(table.name)
        _execute(f"DELETE FROM {name}")  # A migration may have put rows there.
        try:
            tables.load(model, table.columns, backup.rows(table))
        except (DataError, IntegrityError) as error:
            raise BackupError(f"This database cannot hold a row of {table.name}: {error}") from error
        if _execute(f"SELECT count(*) FROM {name}") != [(table.rows,)]:
            raise BackupError(f"The backup is damaged: {table.name} should have {table.rows:,} rows.")
        tables.continue_ids_after(model, table.last_id)
    if connection.vendor == "postgresql":  # Without statistics its first queries are planned badly.
        _execute(f"ANALYZE {', '.join(map(connection.ops.quote_name, models))}")
    connection.check_constraints()


def _execute(sql: str) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql)
        return cursor.fetchall() if cursor.description else []
