"""The earlier address of `reltrack.readers.shared_rows`."""

from reltrack.readers.shared_rows import describe, shared_rows, without

__all__ = ["describe", "shared_rows", "without"]
