"""`reltrack backup` and `reltrack restore`, on running servers and between the databases."""

import hashlib
from contextlib import closing

from tests.support.installation import Installation
from tests.support.sample_data import LAB_FILE, add_to_demo, everything_shown

IN_USE = "Something else is using this database."


def test_everything_goes_from_sqlite_to_postgresql_and_back(embedded, postgres, tmp_path):
    pump = add_to_demo(embedded.start("--demo"))
    shown = everything_shown(embedded)
    assert hashlib.sha256(LAB_FILE).hexdigest() in shown.values()
    there, back = tmp_path / "there.zip", tmp_path / "back.zip"
    embedded.run("backup", there, "--demo")
    assert IN_USE in embedded.run("restore", there, "--replace", "--demo", check=False).stderr

    (tmp_path / "moved").mkdir()
    with closing(Installation(tmp_path / "moved", DATABASE_URL=postgres.new_database())) as moved:
        moved.serve()  # An installation that holds nothing yet may be running.
        moved.run("restore", there)
        moved.session.headers.update(embedded.session.headers)
        assert everything_shown(moved) == shown
        stage = moved.create("stages", product=pump, name="On PostgreSQL")
        moved.create("outcomes", stage=stage, time="123456.123456789", failures=1)
        moved.fresh_assessment(pump)
        shown = everything_shown(moved)
        moved.run("backup", back)
        assert IN_USE in moved.run("restore", back, "--replace", check=False).stderr

    embedded.server.kill()
    embedded.run("restore", back, "--replace", "--demo")
    embedded.serve("--demo")
    assert everything_shown(embedded) == shown
