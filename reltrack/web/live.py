"""Pages that refresh themselves: see `live.js`."""

import hashlib


def state_token(*parts: object) -> str:
    """A short text that changes whenever any of the parts does."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
