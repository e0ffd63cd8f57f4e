"""The real settings, pointed away from the developer's own data."""

import atexit
import gc
import os
import shutil
import tempfile

gc.set_threshold(100_000, 10, 100)  # At Python's own rate, collecting takes a good part of every run.

os.environ["RELTRACK_DATA_DIR"] = tempfile.mkdtemp(prefix="reltrack-test-")
atexit.register(shutil.rmtree, os.environ["RELTRACK_DATA_DIR"], ignore_errors=True)
os.environ["DATABASE_URL"] = os.environ.get("RELTRACK_TEST_DATABASE_URL", "")
os.environ["REDIS_URL"] = os.environ["RELTRACK_URL"] = ""
os.environ["RELTRACK_PROXY_COUNT"] = os.environ["RELTRACK_API_RATE_LIMIT"] = ""
os.environ["CELERY_SKIP_CHECKS"] = "1"  # Or each `run_pending` runs Django's checks. One test runs them.

from reltrack.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # Otherwise each test client lists every static file.
if not os.environ["DATABASE_URL"]:
    # A file, not memory, so that threads get connections of their own, as in a real server.
    DATABASES["default"]["TEST"] = {"NAME": DATA_DIR / "test.sqlite3"}  # noqa: F405
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"  # noqa: F405
