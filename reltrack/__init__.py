"""Track reliability growth across development stages."""

from reltrack.moved import keep_importable

__version__ = "0.2.0"

keep_importable()
