"""What an export is: named columns over a stream of rows, whatever the file format."""

from collections.abc import Callable, Generator, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django_filters import FilterSet

from reltrack.database import snapshot
from reltrack.programs.access import Person

Cell = str | bool | int | float | Decimal | date | datetime | None
Columns = Mapping[str, Callable[[Any], Cell]]

# What makes a spreadsheet take text for a formula.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
CHUNK_ROWS = 2000


@dataclass(frozen=True)
class Table:
    """Reports are built on these columns: add new ones at the end, and never rename one."""

    name: str
    description: str
    filterset: type[FilterSet]  # Its model declares `program_path`, for the access check.
    columns: Columns  # Header -> how to get the cell from one item.
    items: Callable[[Person, FilterSet], Iterable[Any]]  # One for each row; `filters.qs` is the user's.
    items_are_rows: bool = (
        False  # Each is already the list of its cells, which spares a long table the getters.
    )

    @property
    def label(self) -> str:
        return self.name.replace("-", " ").capitalize()

    def rows(self, user: Person, filters: FilterSet) -> Generator[list[Cell], None, None]:
        getters = list(self.columns.values())
        with snapshot():
            for item in self.items(user, filters):
                yield item if self.items_are_rows else [get(item) for get in getters]


def looks_like_formula(text: str) -> bool:
    """Leading apostrophes do not count, so that taking one guard off always gives the text back."""
    return text.lstrip("'").startswith(FORMULA_STARTS)
