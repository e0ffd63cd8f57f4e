"""Move a table's rows out of and into either database, exactly and a batch at a time."""

import base64
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from django.apps.registry import Apps
from django.db import connection, connections, models
from django.db.migrations.loader import MigrationLoader
from django.db.models.functions import Cast

from reltrack.operations.schema import MigrationKey

Model = type[models.Model]

# A session's key would let a backup's reader in, and is void under another secret key.
LEFT_OUT = {"django_session"}
# Its log of failed sign-ins holds passwords typed as names, and its migrations change with its own releases.
LEFT_OUT_APP = "axes"
_AS_IN_JSON = (
    models.BooleanField,
    models.CharField,
    models.FloatField,
    models.IntegerField,
    models.TextField,
)


def carried(migrations: Iterable[MigrationKey]) -> list[MigrationKey]:
    return sorted(key for key in migrations if key[0] != LEFT_OUT_APP)


def models_at(migrations: Iterable[MigrationKey]) -> dict[str, Model]:
    """By table, the models as those migrations left them, which need not be as today's code has them."""
    loader = MigrationLoader(None)
    apps: Apps = loader.project_state([key for key in carried(migrations) if key in loader.graph.nodes]).apps
    return {
        model._meta.db_table: model
        for model in apps.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy and model._meta.db_table not in LEFT_OUT
    }


def fields_of(model: Model) -> dict[str, Any]:
    """By column."""
    fields: Any = model._meta.local_concrete_fields
    return {field.column: field for field in fields if not field.generated}


def read(model: Model) -> Iterator[tuple[Any, ...]]:
    fields = fields_of(model).values()
    # JSON travels as its text, which also keeps JSON's null apart from SQL's.
    values = [
        Cast(f.name, models.TextField()) if isinstance(f, models.JSONField) else f.attname for f in fields
    ]
    rows: Any = models.QuerySet(model).order_by("pk").values_list(*values)
    if any(isinstance(field, models.BinaryField) for field in fields):
        return rows.iterator(chunk_size=4)
    return rows.iterator(chunk_size=20 if any(isinstance(f, models.JSONField) for f in fields) else 2_000)


def load(model: Model, columns: list[str], rows: Iterable[list[Any]]) -> None:
    fields, quote = fields_of(model), connection.ops.quote_name
    decoders = [(at, decode) for at, name in enumerate(columns) if (decode := _decoder(fields[name]))]

    def decoded() -> Iterator[list[Any]]:
        for row in rows:
            for at, decode in decoders:
                if row[at] is not None:
                    row[at] = decode(row[at])
            yield row

    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "sqlite":
            # The driver's own connection, because Django's cursor keeps every row that it is given.
            marks = ", ".join("?" * len(columns))
            connection.connection.executemany(f"INSERT INTO {target} VALUES ({marks})", decoded())
        else:
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in decoded():
                    copy.write_row(row)


def last_id(model: Model) -> int | None:
    if (key := model._meta.auto_field) is None:
        return None
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        else:
            cursor.execute(
                "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))", [table, key.column]
            )
        given_out = cursor.fetchone()[0]
    return max(given_out or 0, models.QuerySet(model).aggregate(id=models.Max("pk"))["id"] or 0)


def continue_ids_after(model: Model, last: int | None) -> None:
    """The history names records by id, so not even a removed record's id may be given out again."""
    if not last or (key := model._meta.auto_field) is None:
        return
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])
        else:
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [table, key.column, last])


def _decoder(field: Any) -> Callable[[Any], Any] | None:
    while field.is_relation:
        field = field.target_field
    if isinstance(field, models.BinaryField):
        return base64.b64decode
    if isinstance(field, (*_AS_IN_JSON, models.JSONField)):
        return None
    database = connections["default"]  # Not the proxy, which is slow a million times over.
    return lambda text: field.get_db_prep_save(field.to_python(text), database)
