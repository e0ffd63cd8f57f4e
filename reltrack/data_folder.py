"""Where an installation keeps its database and secret key."""

import os
import secrets
import tempfile
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    chosen = os.environ.get("RELTRACK_DATA_DIR")
    return Path(chosen or platformdirs.user_data_dir("reltrack", appauthor=False)).expanduser().absolute()


def kept_secret_key(folder: Path) -> str:
    """Read the folder's secret key, generating it on first use."""
    path = folder / "secret_key"
    if not path.exists():
        # Written aside and linked into place, so processes that start together agree on one whole key.
        descriptor, draft = tempfile.mkstemp(dir=folder)
        try:
            with os.fdopen(descriptor, "w") as file:
                file.write(secrets.token_urlsafe(50))
                file.flush()
                os.fsync(descriptor)
            os.link(draft, path)
        except FileExistsError:
            pass
        except OSError:  # A file system without hard links.
            os.replace(draft, path)
        finally:
            Path(draft).unlink(missing_ok=True)
    return path.read_text().strip()
