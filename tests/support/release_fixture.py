"""Keep a small installation of this release, which every later one must open whole.

Run `python -m tests.support.release_fixture` once, when the release's migrations are final.
"""

import gzip
import json
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from reltrack import __version__
from tests.support.installation import Installation
from tests.support.processes import ROOT
from tests.support.sample_data import add_to_demo, everything_shown

RELEASES = ROOT / "tests" / "system" / "releases"
TOKEN = "rt_sample"


def generate(target):
    with tempfile.TemporaryDirectory() as scratch, closing(Installation(Path(scratch))) as site:
        add_to_demo(site.start("--demo"))
        shown = everything_shown(site)
        site.server.popen.terminate()
        site.server.popen.wait()
        use_sample_token = (
            f"from reltrack.accounts.models import *; ApiToken.objects.update(digest=digest({TOKEN!r}))"
        )
        site.run("shell", "--demo", "-c", use_sample_token)
        database = site.folder / "data" / "demo" / "reltrack.sqlite3"
        with closing(sqlite3.connect(database, isolation_level=None)) as connection:
            connection.executescript("DELETE FROM django_session; VACUUM")
        target.mkdir(parents=True, exist_ok=True)
        site.run("backup", target / "backup.zip", "--demo")
        (target / "reltrack.sqlite3.gz").write_bytes(gzip.compress(database.read_bytes(), mtime=0))
        (target / "answers.json.gz").write_bytes(gzip.compress(json.dumps(shown).encode(), mtime=0))


if __name__ == "__main__":
    generate(Path(sys.argv[1]).absolute() if sys.argv[1:] else RELEASES / __version__)
