"""Rows that hold only a heading: within one table, or as the titles of tables that are stacked."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

from ..extra_rows import is_totals_label
from ..grid import Cell, Grid, Row, is_blank
from ..header_row import header_texts
from ..headers import MEASURES
from ..model import stage_key
from ..units import UNIT_WORDS
from .names import Headings, is_summary, read_headings, stage_in
from .rebuild import stage_cell, with_stage
from .sheet import Sheet, cell_at, count_filled, is_result, listed, word

_SEARCHED_ROWS = 5_000  # for a second table, below one whose title names a stage


@dataclass
class _Section:
    """The heading rows before a run of records, and the order of its columns if it has another."""

    titles: dict[int, str] = field(default_factory=dict)
    start: int = 0
    has_header: bool = False
    follows_gap: bool = False
    order: list[int] | None = None

    @property
    def title(self) -> str:
        last_first = list(reversed(self.titles.values()))
        return next(filter(stage_in, last_first), last_first[0] if last_first else "")

    def begun(self, start: int, header_row: int) -> "_Section":
        """The section as it is read. A lone cell right below the records may be one that lacks its result."""
        title = self.title
        first = min((number for number, text in self.titles.items() if text == title), default=0)
        titles = {
            number: text
            for number, text in self.titles.items()
            if number >= first or number < header_row or stage_in(text) or self.follows_gap
        }
        return replace(self, start=start, titles=titles)


class _Finder:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.header = sheet, sheet.header
        self.keys = [stage_key(text) for text in self.header.headers]
        self.names = sorted(filter(None, self.keys))
        self.stage_at = next((at for at, (name, _) in self.header.meanings.items() if name == "stage"), None)
        self.left = next((at for at, key in enumerate(self.keys) if key), 0)
        self.left_field = self.header.meanings.get(self.left, ("", 0))[0]
        self.labels: set[str] = set()  # the forms of the records' first cells

    def title(self, number: int, cells: list[Cell]) -> str | None:
        """The row's text, if it is a heading and not a record that lacks its result."""
        if count_filled(cells) > 2 and cells.count(cells[0]) < len(cells):
            return None
        filled = {at: text for at, text in enumerate(header_texts(cells)) if text}
        texts = list(dict.fromkeys(filled.values()))
        if len(texts) == 2 and self._is_label(texts[0]):
            return f"{texts[0].rstrip(':： ')}: {texts[1]}"
        if len(texts) != 1 or is_totals_label(texts[0]) or word(texts[0]).strip("()[]") in UNIT_WORDS:
            return None
        if number < self.header.row:
            return texts[0]
        is_measure = self.left_field in (*MEASURES, "value", "status") or len(filled) > 1
        if stage_in(texts[0]) and not (is_measure and texts[0][0].isdigit()):
            return texts[0]
        return None if is_measure or min(filled) > self.left or _form(texts[0]) in self.labels else texts[0]

    def _is_label(self, text: str) -> bool:
        """As in "Stage, EVT" and "Operator:, 17"."""
        if self.sheet.field(text) == "stage":
            return self.stage_at is None
        return text.endswith((":", "：")) and _form(text) not in self.labels and not is_totals_label(text)

    def order(self, cells: list[Cell]) -> list[int] | None:
        """If the row is a header with the same names as the first: where it has each of them."""
        if stage_key(str(cell_at(cells, self.left))) not in self.names:
            return None
        keys = [stage_key(text) for text in header_texts(cells)]
        if sorted(filter(None, keys)) != self.names:
            return None
        if keys[: len(self.keys)] == self.keys[: len(keys)]:
            return list(range(len(self.keys)))
        return [keys.index(key) if key else len(keys) for key in self.keys]

    def may_have_sections(self) -> bool:
        row = self.header.row
        below = self.sheet.below(row)
        if not below or (not self.header.above and count_filled(below[0][1]) > 2):
            return False
        records = [cells for _, cells in below if count_filled(cells) > 1 and not _is_remark(cells)]
        self.labels = {_form(str(cell_at(cells, self.left)).strip()) for cells in records}
        if self.title(*below[0]):
            return True
        titles = [title for above in self.header.above if (title := self.title(*above))]
        if not titles:
            return False
        rows = islice(self.sheet.rows_below(row), _SEARCHED_ROWS) if any(map(stage_in, titles)) else below
        return any(self.order(cells) or stage_in(self.title(number, cells) or "") for number, cells in rows)

    def sections(self) -> list[_Section]:
        found: list[_Section] = []
        coming, previous = _Section(), 0
        for number, cells in self.sheet.grid.rows():
            if all(map(is_blank, cells)):
                continue
            if not coming.titles:
                coming.follows_gap = number > previous + 1
            previous = number
            if number >= self.header.row and (order := self.order(cells)):
                coming.has_header, coming.order = True, order
            elif title := self.title(number, cells):
                coming.titles[number] = title
            elif number > self.header.row and (coming.titles or coming.has_header):
                # Among records that name their stages, a lone cell may be one that lacks its result.
                if coming.has_header or self.stage_at is None or is_blank(cell_at(cells, self.stage_at)):
                    found.append(coming.begun(number, self.header.row))
                coming = _Section()
        return found


def _is_remark(cells: list[Cell]) -> bool:
    texts = list(filter(None, header_texts(cells)))
    return len(texts) == 2 and texts[0].endswith((":", "：")) and not is_result(texts[1])


def _form(text: str) -> str:
    return re.sub(r"\d+", "0", text)


def read_sections(sheet: Sheet) -> list[Grid] | None:
    if (
        not sheet.header.score[0]
        or sheet.grid.adds_stage
        or not (finder := _Finder(sheet)).may_have_sections()
    ):
        return None
    sections = finder.sections()
    titled = [section for section in sections if section.titles]
    if not any(number > sheet.header.row for section in titled for number in section.titles):
        return None
    titles = [section.title for section in titled]
    summaries = [title for title in titles if is_summary(title) and not stage_in(title)]
    summaries = summaries if len(summaries) < len(titles) else []
    kept = [title for title in titles if title not in summaries]
    if finder.stage_at is None:
        headings = read_headings(kept, sheet.options)
    else:
        headings = Headings({title: stage_in(title) or title for title in kept})
    is_used = headings.stages and finder.stage_at is None
    notice = f"the rows {listed(kept)} were read as " + (
        "the stages of the rows below." if is_used else "headings."
    )
    notice += f" The rows under {listed(summaries)} were left out as a summary." * bool(summaries)
    starts, row = [section.start for section in titled], sheet.header.row

    def title_at(number: int) -> str:
        index = bisect_right(starts, number)
        return titles[index - 1] if index else ""

    def rows() -> Iterator[Row]:
        for number, cells in _records(finder, sections):
            if number <= row:
                yield number, cells
            elif (title := title_at(number)) not in summaries:
                yield number, _filled(cells, finder.stage_at, headings.stages.get(title, ""))

    grid = replace(sheet.noting(notice), rows=rows, doubt=headings.doubt)
    return [
        with_stage(grid, row, lambda number: headings.stages.get(title_at(number), "")) if is_used else grid
    ]


def _records(finder: _Finder, sections: list[_Section]) -> Iterator[Row]:
    """The rows without headings and further headers, each with its cells in the order of the first header."""
    headings = {number for section in sections for number in section.titles}
    orders = {section.start: section.order for section in sections if section.order}
    order: list[int] = []
    for number, cells in finder.sheet.grid.rows():
        if number in headings or (number > finder.header.row and finder.order(cells)):
            continue
        order = orders.get(number, order)
        yield number, cells if order == sorted(order) else [cell_at(cells, at) for at in order]


def _filled(cells: list[Cell], stage_at: int | None, stage: str) -> list[Cell]:
    if stage_at is None or stage_at >= len(cells) or not is_blank(cells[stage_at]):
        return cells
    return [*cells[:stage_at], stage_cell(cells, stage), *cells[stage_at + 1 :]]
