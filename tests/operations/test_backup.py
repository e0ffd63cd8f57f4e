import errno
import json
import shutil
import threading
import weakref
import zipfile
from datetime import UTC, datetime
from decimal import Decimal
from io import StringIO
from pathlib import Path

import pytest
from axes.models import AccessAttempt
from django.apps import apps
from django.contrib.auth.models import Group, Permission, User
from django.contrib.sessions.models import Session
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import connection, models
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

import reltrack.programs.migrations
from reltrack.imports.models import Chunk, Original
from reltrack.jobs.dispatcher import run_pending
from reltrack.operations.backup import BackupError, archive, tables
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Program, Stage

pytestmark = pytest.mark.django_db(transaction=True)

LATER_MIGRATION = """
from django.db import migrations, models

def fill(apps, editor):
    Outcome = apps.get_model("programs", "Outcome")
    Outcome.objects.update(passed=models.F("trials") - models.F("failures"))
    {trouble}

class Migration(migrations.Migration):
    dependencies = [{latest}]
    operations = [
        migrations.AddField("outcome", "passed", models.IntegerField(null=True)),
        migrations.RunPython(fill, migrations.RunPython.noop),
    ]
"""


def run(*arguments):
    call_command(*map(str, arguments), stdout=StringIO())


def carried_models():
    return [
        model
        for model in apps.get_models(include_auto_created=True)
        if model is not Session and model._meta.app_label != "axes"
    ]


def all_rows():
    return {m._meta.label: list(models.QuerySet(m).order_by("pk").values()) for m in carried_models()}


def rewrite(path, change):
    with zipfile.ZipFile(path) as old:
        members = {name: old.read(name) for name in old.namelist()}
    manifest = json.loads(members["manifest.json"])
    change(manifest, members)
    with zipfile.ZipFile(path, "w") as new:
        for name, data in (members | {"manifest.json": json.dumps(manifest)}).items():
            new.writestr(name, data)


@pytest.fixture
def saved(product, tmp_path):
    run("backup", tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


@pytest.fixture
def later_release(settings, tmp_path, monkeypatch):
    """Give the programs app one more migration."""
    (latest,) = MigrationLoader(None).graph.leaf_nodes("programs")

    def install(trouble=""):
        package = tmp_path / f"later_{tmp_path.name}"
        shutil.copytree(Path(reltrack.programs.migrations.__file__).parent, package)
        (package / "9999_later.py").write_text(LATER_MIGRATION.format(latest=latest, trouble=trouble))
        monkeypatch.syspath_prepend(tmp_path)
        settings.MIGRATION_MODULES = {"programs": package.name}

    yield install
    run("migrate", *latest)


def test_every_column_of_every_installed_model_is_in_a_backup(saved):
    with archive.reading(saved) as backup:
        held = {table.name: set(table.columns) for table in backup.manifest.tables}
    assert held == {
        m._meta.db_table: {f.column for f in m._meta.local_concrete_fields} for m in carried_models()
    }
    ours = {name for name in connection.introspection.table_names() if not name.startswith("axes_")}
    assert ours - set(held) == {"django_migrations", "django_session"}


def test_a_restore_can_undo_every_migration():
    assert [key for key, each in MigrationLoader(None).disk_migrations.items() if not each.atomic] == []


def test_every_value_comes_back_exactly_and_no_id_is_given_out_twice(make_product, manager, api, tmp_path):
    pump = make_product([("123456.123456789", 1), ("0.000000001", 0)], kind="timed", requirement=0.1 + 0.2)
    file = SimpleUploadedFile("a.csv", b"stage,hours,failures\nC,999999999999.999,2\n")
    assert (
        api.post(f"/api/v1/products/{pump.pk}/imports/", {"file": file}, format="multipart").status_code
        == 201
    )
    Chunk.objects.create(original=Original.objects.get(), data=bytes(range(256)))
    first = Outcome.objects.order_by("pk").first()
    writes.update(manager, first, {"note": 'a\tb\\N\r\n"c" %s 原型 \u2028 🚀'})
    writes.delete(manager, first)
    manager.user_permissions.add(Permission.objects.first())
    User.objects.update(date_joined=datetime(2024, 2, 29, 23, 59, 59, 999_999, UTC))
    run_pending()
    removed_id = User.objects.create_user("removed").pk
    User.objects.filter(pk=removed_id).delete()
    before = all_rows()
    assert Outcome.with_deleted.get(pk=first.pk).time == Decimal("123456.123456789")

    run("backup", tmp_path / "backup.zip")
    writes.create(manager, Program, {"name": "Made after the backup"})
    run("restore", tmp_path / "backup.zip", "--replace")
    assert all_rows() == before
    assert User.objects.create_user("new").pk == removed_id + 1


def test_loading_keeps_no_rows_in_memory():
    class Row(list):
        pass

    def rows():
        recent = []
        for number in range(1, 201):
            row = Row([number, f"Group {number}"])
            recent.append(weakref.ref(row))
            assert sum(each() is not None for each in recent) < 10
            yield row

    tables.load(Group, ["id", "name"], rows())
    assert Group.objects.count() == 200


def test_a_backup_is_of_one_moment_and_holds_up_no_writer(product, manager, tmp_path, monkeypatch):
    before, read = Outcome.objects.count(), tables.read

    def write():
        stage = writes.create(manager, Stage, {"product": product, "name": "Meanwhile"})
        writes.create(manager, Outcome, {"stage": stage, "trials": 1, "failures": 0})
        connection.close()

    def read_after_a_write(model):
        if model._meta.db_table == Outcome._meta.db_table:
            writer = threading.Thread(target=write)
            writer.start()
            writer.join()
        return read(model)

    monkeypatch.setattr(tables, "read", read_after_a_write)
    run("backup", tmp_path / "backup.zip")
    assert Outcome.objects.count() == before + 1
    with archive.reading(tmp_path / "backup.zip") as backup:
        rows = {table.name: table.rows for table in backup.manifest.tables}
    assert (rows["programs_outcome"], rows["programs_stage"]) == (before, 4)


def test_a_backup_is_private_and_a_failed_one_leaves_the_last(saved, monkeypatch):
    assert saved.stat().st_mode & 0o077 == 0
    last = saved.read_bytes()

    def fill_the_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(archive.Writer, "add_manifest", fill_the_disk)
    with pytest.raises(CommandError, match="No space left on device"):
        run("backup", saved)
    assert (list(saved.parent.iterdir()), saved.read_bytes()) == ([saved], last)


def test_a_backup_replaces_no_other_kind_of_file(tmp_path):
    (tmp_path / "notes.txt").write_text("Keep me")
    with pytest.raises(CommandError, match="is not a reltrack backup"):
        run("backup", tmp_path / "notes.txt")
    assert (tmp_path / "notes.txt").read_text() == "Keep me"


def test_restore_does_not_overwrite_unasked(saved, manager):
    writes.create(manager, Program, {"name": "Made after the backup"})
    before = all_rows()
    with pytest.raises(CommandError, match=r"already holds data.*--replace"):
        run("restore", saved)
    assert all_rows() == before


REFUSALS = {
    "newer format": (lambda manifest, _: manifest.update(format=2), "newer release"),
    "newer version": (lambda manifest, _: manifest.update(version="999.0"), "newer release"),
    "newer schema": (
        lambda manifest, _: manifest["migrations"].append(["programs", "9999_x"]),
        "newer release",
    ),
    "changed rows": (lambda _, members: members.update({"tables/programs_outcome.jsonl": b""}), "checksum"),
    "lost file": (lambda _, members: members.pop("tables/programs_stage.jsonl"), "damaged"),
    "lost table": (lambda manifest, _: manifest["tables"].pop(), "tables are not those"),
}


@pytest.mark.slow
@pytest.mark.parametrize(("change", "message"), REFUSALS.values(), ids=REFUSALS)
def test_a_newer_or_altered_backup_changes_nothing(saved, change, message):
    rewrite(saved, change)
    before = all_rows()
    with pytest.raises(CommandError, match=message):
        run("restore", saved, "--replace")
    assert all_rows() == before


def test_a_damaged_byte_is_refused_or_is_one_that_carries_nothing(saved):
    def contents():
        with archive.reading(saved) as backup:
            return backup.manifest, [list(backup.rows(table)) for table in backup.manifest.tables]

    whole, expected, refused = saved.read_bytes(), contents(), 0
    places = range(0, len(whole), len(whole) // 150)
    for at in places:
        for data in (whole[:at], whole[:at] + bytes([whole[at] ^ 0x41]) + whole[at + 1 :]):
            saved.write_bytes(data)
            try:
                assert contents() == expected
            except BackupError:
                refused += 1
    assert refused > 1.5 * len(places)


def test_a_later_release_backs_up_and_restores_an_older_schema(product, later_release, tmp_path):
    later_release()
    run("backup", tmp_path / "backup.zip")
    run("restore", tmp_path / "backup.zip", "--replace")
    with connection.cursor() as cursor:
        cursor.execute("SELECT passed FROM programs_outcome ORDER BY id")
        assert cursor.fetchall() == [(9,), (16,), (11,), (16,)]


def test_a_restore_that_fails_at_its_last_step_leaves_what_was_there(saved, manager, later_release):
    writes.create(manager, Program, {"name": "Made after the backup"})
    before = all_rows()
    later_release(trouble="1 / 0")
    with pytest.raises(ZeroDivisionError):
        run("restore", saved, "--replace")
    assert all_rows() == before


def test_a_database_of_a_newer_release_is_neither_migrated_nor_backed_up(later_release, settings, tmp_path):
    later_release()
    run("migrate")
    later, settings.MIGRATION_MODULES = settings.MIGRATION_MODULES, {}
    try:
        for command in (["migrate"], ["backup", tmp_path / "backup.zip"]):
            with pytest.raises(CommandError, match=r"newer release .*programs\.9999_later"):
                run(*command)
    finally:
        settings.MIGRATION_MODULES = later


def test_failed_sign_ins_and_their_migrations_stay_out(client, manager, tmp_path):
    client.post("/sign-in/", {"username": "a password typed as a name", "password": "x"})
    assert AccessAttempt.objects.exists()
    run("backup", tmp_path / "backup.zip")
    with zipfile.ZipFile(tmp_path / "backup.zip") as backup:
        assert not [name for name in backup.namelist() if b"typed as a name" in backup.read(name)]
        assert "axes" not in backup.read("manifest.json").decode()


@pytest.mark.slow
def test_going_back_removes_the_apps_that_a_later_release_added(product, tmp_path):
    run("backup", tmp_path / "backup.zip")
    before = all_rows()
    with connection.cursor() as cursor:
        cursor.execute("CREATE TABLE later_thing (product_id bigint REFERENCES programs_product (id))")
        cursor.execute("INSERT INTO later_thing VALUES (%s)", [product.pk])
    MigrationRecorder(connection).record_applied("later", "0001_initial")
    run("restore", tmp_path / "backup.zip", "--replace")
    assert "later_thing" not in connection.introspection.table_names()
    assert all_rows() == before
