"""Hear of each result that is stored, and of each new failure: add a function to `LISTENERS` in a `tasks.py`."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

from django.db import transaction

from reltrack.programs.models import Tracked
from reltrack.results.models import StoredResult

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Stored:
    subject: Tracked
    previous: StoredResult | None
    current: StoredResult
    by_upgrade: bool  # Nothing that it reads has changed since `previous`: only the release has.


@dataclass(frozen=True)
class Failed:
    """Told once, not at each retry that fails in the same way."""

    task: str
    target: int
    error: str


LISTENERS: list[Callable[[Stored | Failed], None]] = []


def tell(event: Stored | Failed) -> None:
    """In the transaction that stores the news, so that a job which a listener requests cannot be lost."""
    for listener in LISTENERS:
        try:
            with transaction.atomic():
                listener(event)
        except Exception:  # A broken listener must not keep a verdict from being stored.
            logger.exception("%r failed", listener)
