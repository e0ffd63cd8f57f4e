"""Run the database tests on a throwaway PostgreSQL: `python -m tests.support.on_postgres [pytest options]`."""

import os
import subprocess
import sys
from contextlib import closing

from tests.support.services import Postgres

if __name__ == "__main__":
    with closing(Postgres("fsync=off")) as postgres:
        environment = os.environ | {"RELTRACK_TEST_DATABASE_URL": postgres.url()}
        status = subprocess.call(
            [sys.executable, "-m", "pytest", "-m", "database", *sys.argv[1:]], env=environment
        )
    sys.exit(status)
