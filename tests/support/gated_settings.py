"""The real settings, with the gates of `tests.support.gates` fitted."""

from reltrack.settings import *  # noqa: F403

INSTALLED_APPS += ["tests.support.gates.Fitting"]  # noqa: F405
