"""The earlier address of `reltrack.readers.row_order`."""

from reltrack.readers.row_order import FEWEST_BARE_ROWS, Trials, is_version_of

__all__ = ["FEWEST_BARE_ROWS", "Trials", "is_version_of"]
