"""What a report says of each product besides its assessment."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.utils.safestring import SafeString

from reltrack.programs.models import Product


@dataclass(frozen=True)
class Section:
    key: str
    content: Callable[[Product], Any]  # Stored results as JSON; empty if the product has none.
    render: Callable[[Any], SafeString]
    pending: Callable[[Any], bool] = lambda content: False  # Whether the content still awaits a task.


SECTIONS: list[Section] = []
