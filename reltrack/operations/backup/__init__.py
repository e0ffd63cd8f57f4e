"""Copy a whole installation to one file and back, between databases and across releases."""

from reltrack.operations.backup.archive import BackupError
from reltrack.operations.backup.restoring import restore
from reltrack.operations.backup.saving import save

__all__ = ["BackupError", "restore", "save"]
