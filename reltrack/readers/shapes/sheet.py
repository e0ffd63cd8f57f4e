"""What a shape sees of a grid: its first rows, and what their words mean."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import islice

from .. import limits
from ..counting.cues import names_steps
from ..grid import Cell, Grid, Row, is_blank
from ..grid import cell_at as cell_at
from ..header_row import HeaderRow, Schema, filled_rows, find_header, header_texts, meanings_of
from ..model import ReadOptions, stage_key
from ..problems import Unreadable
from ..problems import listed as listed
from ..remarks import split_remark
from ..vocabulary import words_for
from ..words import FAIL, PASS, word_of

HEAD_ROWS = limits.MAX_TITLE_ROWS + 30
_TIMES = ("time", "cumulative_time", "value")
_OUTCOMES = ("result", "successes", "failures", "event", "status")
_NOTHING = words_for("ticks", "nothing") | {""}


class Sheet:
    """A grid, with the row that would be its header if it were read as it stands."""

    def __init__(
        self, found: HeaderRow, schema: Schema, options: ReadOptions, mapping: Mapping[str, str]
    ) -> None:
        self.grid, self.header = found.grid, found
        self.schema, self.options, self.mapping = schema, options, mapping

    def of(self, grid: Grid) -> "Sheet | None":
        """The same view of another grid, unless that is empty."""
        found = find_header(grid, self.schema, self.mapping)
        return Sheet(found, self.schema, self.options, self.mapping) if found else None

    @property
    def is_sample(self) -> bool:
        return "value" in self.schema.fields

    @property
    def is_ordinary(self) -> bool:
        """A text that begins with a plain header and a full record. An upload may hold thousands of them."""
        header = self.header
        if self.grid.sheet is not None or self.is_sample or header.above or not header.is_plain:
            return False
        if len(header.fields) < len(header.meanings) or {"successes", "failures"} <= header.fields:
            return False
        first = [count_filled(cells) for _, cells in self.head[:2]]
        return first == [len(header.headers)] * 2 and not self.row_above_results

    @cached_property
    def head(self) -> list[Row]:
        """The first rows that hold anything."""
        rows: list[Row] = []
        try:
            for row in islice(filled_rows(self.grid), HEAD_ROWS):
                rows.append(row)
        except Unreadable:
            pass  # reading the body meets the fault again
        return rows

    def below(self, number: int) -> list[Row]:
        return [row for row in self.head if row[0] > number]

    def column(self, position: int, below: int) -> list[Cell]:
        return [cell_at(cells, position) for _, cells in self.below(below)]

    def texts(self, number: int) -> list[str]:
        """A row as headers; none if it is blank."""
        return next((header_texts(cells) for at, cells in self.head if at == number), [])

    def headers_at(self, number: int) -> list[str]:
        """A row as headers, with those that stand a row higher because they span two."""
        upper, lower = self.texts(number - 1), self.texts(number)
        lower += [""] * (len(upper) - len(lower))
        upper += [""] * (len(lower) - len(upper))
        return [
            own or above * bool(self.field(above) or names_steps(above))
            for above, own in zip(upper, lower, strict=True)
        ]

    def field(self, header: str) -> str | None:
        meanings = meanings_of([header], self.schema, self.mapping)
        return meanings[0][0] if meanings else None

    def fields(self, headers: Iterable[str]) -> set[str]:
        return {name for name, _ in meanings_of(list(headers), self.schema, self.mapping).values()}

    def is_ignored(self, header: str) -> bool:
        return self.mapping.get(stage_key(header)) == "ignore"

    def stages(self) -> list[str]:
        """The stages that the first rows name."""
        named = [(weakness, at) for at, (name, weakness) in self.header.meanings.items() if name == "stage"]
        cells = self.column(min(named)[1], self.header.row) if named else []
        return list(dict.fromkeys(str(cell).strip() for cell in cells if not is_blank(cell)))

    @cached_property
    def row_above_results(self) -> int | None:
        """The header of a table that has several results a row, and no column that is named for them."""
        header = self.header
        lacks_times = self.options.kind == "timed" and header.fields.isdisjoint(_TIMES)
        if not (header.fields.isdisjoint(_OUTCOMES) or lacks_times or self._is_record(header)):
            return None
        places = [
            (number, at)
            for number, cells in self.head
            for at, cell in enumerate(cells[: limits.MAX_COLUMNS])
            if is_result(cell)
        ]
        if len({at for _, at in places}) < 2:
            return None
        above = (number for number, cells in self.head if number < places[0][0] and count_filled(cells) > 1)
        return max(above, default=None)

    def _is_record(self, header: HeaderRow) -> bool:
        """Is a row with "Pass" in it a record, like those around it, and no header?"""
        others = [cells for number, cells in self.head if number != header.row]
        places = [at for at, text in enumerate(header.headers) if is_result(text)]
        in_line = (cell_at(cells, at) for cells in others for at in places)
        return any(map(is_result_word, in_line))

    def rows_below(self, number: int) -> Iterator[Row]:
        return (row for row in self.grid.rows() if row[0] > number)

    def noting(self, notice: str) -> Grid:
        return replace(self.grid, notices=(*self.grid.notices, notice))


def count_filled(cells: list[Cell]) -> int:
    return len(cells) - sum(map(is_blank, cells))


def word(cell: Cell) -> str:
    return word_of(str(cell)[:200])


def is_nothing(cell: Cell) -> bool:
    """Blank, or a dash that stands for a blank."""
    return cell == "" or str(cell).strip().casefold() in _NOTHING


def is_result(cell: Cell) -> bool:
    return (text := _verdict(cell)) in PASS or text in FAIL


def is_result_word(cell: Cell) -> bool:
    """A result that cannot be taken for a tick."""
    return is_result(cell) and any(map(str.isalpha, str(cell)))


def is_pass(cell: Cell) -> bool:
    return _verdict(cell) in PASS


def _verdict(cell: Cell) -> str:
    return split_remark(cell[:200])[0] if isinstance(cell, str) else ""


def is_number(cell: Cell) -> bool:
    return str(cell).lstrip("+-.,<>~ ")[:1].isdigit()
