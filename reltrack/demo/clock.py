"""Turn Django's clock back, so that the story's history and its frozen report bear the story's dates."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from unittest.mock import patch


@dataclass(frozen=True)
class _Earlier:
    """Stands in for the class `datetime`. Replacing `timezone.now` would miss the fields that default to it."""

    by: timedelta

    def now(self, tz: tzinfo | None) -> datetime:
        return datetime.now(tz) - self.by

    def __instancecheck__(self, value: object) -> bool:
        return isinstance(value, datetime)


def days_ago(days: int) -> AbstractContextManager[object]:
    """It holds for the whole process, so use it only before the server starts."""
    return patch("django.utils.timezone.datetime", _Earlier(timedelta(days)))
