"""Find the header in a grid, and gather the columns below it."""

from array import array
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import compress, islice
from typing import Any

from . import limits
from .grid import Cell, Grid, Row, is_blank
from .headers import MEASURES, Header, Meaning, Vocabulary, parse_header
from .model import Column, ReadOptions, stage_key, tidy
from .problems import BadCell, Findings, Unreadable, printable, quote
from .words import STATISTICS, TOTALS

_CHUNK = 5_000
# A merged cell of these holds for each of its rows. A merged count does not: it would be counted again.
_SHARED_BY_MERGING = (
    "stage",
    "date",
    "lab",
    "serial",
    "product",
    "time_unit",
    "stage_order",
    "excluded",
    "note",
)
_TOTALS_SPELLINGS = frozenset(
    before + case(word) + after
    for word in (TOTALS | STATISTICS) - {"all", "overall", "yield"}
    for case in (str.lower, str.upper, str.title, str.capitalize)
    for before in ("", " ")
    for after in ("", ":", " ", "：")
)


@dataclass(frozen=True)
class Schema:
    """The kind of table sought: its fields, its names for them, and which of them make it worth reading."""

    fields: Mapping[str, str]
    meaning: Vocabulary
    is_enough: Callable[[Collection[str]], bool]
    expected: str
    bare_column: str | None = None  # the field of a single column of numbers with no header


@dataclass
class Table:
    """The cells of each recognised column, with equal cells shared."""

    file: str
    grid: Grid
    findings: Findings
    all_headers: list[str]
    positions: dict[str, int]
    chosen: set[str]  # the fields that the user mapped
    titles: list[Row]
    cells: dict[str, list[Cell]] = field(default_factory=dict)
    rows: "array[int]" = field(default_factory=lambda: array("q"))
    labelled_total: set[int] = field(default_factory=set)  # rows with a word such as "Total" in any cell
    lone_cells: dict[int, Cell] = field(default_factory=dict)  # rows with one cell, after a blank row

    def title(self, name: str) -> str:
        return self.all_headers[self.positions[name]] if name in self.positions else ""

    def header(self, name: str) -> Header:
        return parse_header(self.title(name))

    def is_empty(self, name: str) -> bool:
        return all(map(is_blank, self.cells[name]))

    def problem(self, index: int, name: str, message: str) -> None:
        self.findings.problem(self.file, self.rows[index], self.title(name), message)

    def notice(self, message: str) -> None:
        self.findings.notice(f"{self.file}: {message}")

    def reassign(self, name: str, new_name: str | None) -> None:
        """Read a column as another field, or not at all."""
        title, position, cells = self.title(name), self.positions.pop(name), self.cells.pop(name)
        if new_name:
            self.positions[new_name], self.cells[new_name] = position, cells
        shown = self.findings.columns
        if (title, name) in shown:
            shown[title, name] = Column(title, new_name, shown[title, name].examples)

    def drop(self, indexes: Collection[int]) -> None:
        if indexes:
            keep = [index not in indexes for index in range(len(self.rows))]
            self.rows = array("q", compress(self.rows, keep))
            self.cells = {name: list(compress(cells, keep)) for name, cells in self.cells.items()}

    def parse(self, name: str, parser: Callable[[Any], Any], cells: list[Any] | None = None) -> list[Any]:
        """Parse each distinct cell of a column once. A bad cell is reported on each row, and gives None."""
        cells = self.cells[name] if cells is None else cells
        values: dict[Any, Any] = dict.fromkeys(cells)
        faults = {}
        for cell in values:
            try:
                values[cell] = parser(cell)
            except BadCell as fault:
                faults[cell] = str(fault)
        if faults:
            for index, cell in enumerate(cells):
                if cell in faults:
                    self.problem(index, name, faults[cell])
        return list(map(values.__getitem__, cells))


@dataclass(frozen=True)
class _Candidate:
    grid: Grid
    row: int
    headers: list[str]
    meanings: dict[int, Meaning]
    above: list[Row]
    score: tuple[bool, int, int]  # is it enough, fields recognised, cells


def find_tables(
    file: str, grids: list[Grid], schema: Schema, options: ReadOptions, findings: Findings
) -> Iterator[Table]:
    """The file's table; or one for each sheet, if the option `sheet` is "*"."""
    mapping = {stage_key(header): name for header, name in (options.columns or {}).items()}
    candidates = [found for grid in grids if (found := _find_header(grid, schema, mapping))]
    if not candidates:
        for grid in grids:
            next(_filled_rows(grid), None)  # raises if the grid is unreadable rather than empty
        raise Unreadable("The file is empty.")
    if candidates[0].grid.sheet is None:
        chosen = [max(candidates, key=lambda candidate: candidate.score)]
    else:
        chosen = _choose_sheets(file, candidates, options.sheet, findings)
    for candidate in chosen:
        name = f"{file} [{candidate.grid.sheet}]" if len(chosen) > 1 else file
        yield _gather(name, candidate, schema, findings)


def _choose_sheets(
    file: str, sheets: list[_Candidate], wanted: str | None, findings: Findings
) -> list[_Candidate]:
    usable = [sheet for sheet in sheets if sheet.score[0]]
    if wanted and wanted != "*":
        named = [sheet for sheet in sheets if stage_key(sheet.grid.sheet or "") == stage_key(wanted)]
        if named:
            return named[:1]
        message = f"{file} has no sheet {quote(wanted)} with anything in it. Which sheet holds the results?"
    else:
        usable = [sheet for sheet in usable if not sheet.grid.hidden] or usable
        if len(sheets) == 1 or len(usable) == 1 or (usable and wanted):
            chosen = usable or sheets
            if others := [quote(sheet.grid.sheet) for sheet in sheets if sheet not in chosen]:
                findings.notice(f"{file}: sheets not read: {', '.join(others[:20])}.")
            return chosen
        message = f"{file} has several sheets. Which holds the results?"
    choices = [(sheet.grid.sheet or "",) * 2 for sheet in usable or sheets]
    findings.ask("sheet", message, choices + [("*", "All of these sheets")] * (len(usable) > 1))
    raise Unreadable


def _find_header(grid: Grid, schema: Schema, mapping: Mapping[str, str]) -> _Candidate | None:
    """The row that names the most fields. A title may happen to name one."""
    best = None
    above: list[Row] = []
    tall: dict[int, tuple[int, str]] = {}  # column -> last row and text of a header merged downwards
    try:
        for number, cells in islice(_filled_rows(grid), limits.MAX_TITLE_ROWS + 1):
            headers = [printable(tidy(str(cell)), 200) for cell in cells[: limits.MAX_COLUMNS + 1]]
            tall = {position: merged for position, merged in tall.items() if merged[0] >= number}
            for position, (_, text) in tall.items():
                headers += [""] * (position + 1 - len(headers))
                headers[position] = text
            meanings = _meanings(headers, schema, mapping)
            fields = {name for name, _ in meanings.values()}
            score = (schema.is_enough(fields), len(fields), sum(map(bool, headers)))
            if best is None and schema.bare_column and score[1:] == (0, 1):
                position = headers.index(max(headers))
                is_value = headers[position].lstrip("+-.,<>~ ")[:1].isdigit()
                meanings, score = {position: (schema.bare_column, 0)}, (True, 0, 1)
                best = _Candidate(
                    grid, number - is_value, [""] * len(headers) if is_value else headers, meanings, [], score
                )
            elif best is None or _is_better(score, best.score) or (tall and score[0]):
                # The upper row of a header of two rows is no title.
                titles = [row for row in above if not tall or row is not above[-1]]
                best = _Candidate(grid, number, headers, meanings, titles, score)
            tall |= {
                at: (grid.merges[number, at], headers[at]) for at in meanings if (number, at) in grid.merges
            }
            if best.score[0] and best.score[1] > 1 and all(last <= number for last, _ in tall.values()):
                break
            above.append((number, cells))
    except Unreadable:
        pass  # perhaps the wrong delimiter; if not, reading the body meets the fault again
    return best


def _is_better(score: tuple[bool, int, int], best: tuple[bool, int, int]) -> bool:
    """Among rows that name no field, the widest is shown as the header, so that the user can map it."""
    if best[:2] == (True, 0) and score[2] > 1:
        return True  # not a single column after all
    return score[:2] > best[:2] if best[1] else score > best


def _filled_rows(grid: Grid) -> Iterator[Row]:
    rows = islice(grid.rows(), 100 * limits.MAX_TITLE_ROWS)
    return (row for row in rows if not all(map(is_blank, row[1])))


def _meanings(headers: list[str], schema: Schema, mapping: Mapping[str, str]) -> dict[int, Meaning]:
    meanings = {}
    for position, text in enumerate(headers):
        if (name := mapping.get(stage_key(text))) and (name == "ignore" or name in schema.fields):
            if name != "ignore":
                meanings[position] = (name, -1)
        elif text and (meaning := schema.meaning(parse_header(text))):
            meanings[position] = meaning
    return meanings


def _gather(file: str, found: _Candidate, schema: Schema, findings: Findings) -> Table:
    if len(found.headers) > limits.MAX_COLUMNS:
        raise Unreadable(f"The table has more than {limits.MAX_COLUMNS:,} columns.", found.row)
    positions: dict[str, int] = {}
    rivals = []
    for position, (name, weakness) in sorted(found.meanings.items(), key=lambda item: item[1][1]):
        first = positions.setdefault(name, position)
        if first != position and found.meanings[first][1] == weakness and name not in ("note", "lab"):
            rivals.append((name, first, position))
    _show_columns(found, positions, findings)
    if not found.score[0]:
        named = ", ".join(quote(header) for header in found.headers[:12] if header)
        message = (
            f'{schema.expected} Found {named}. Rename the columns, or map them with the option "columns".'
        )
        raise Unreadable(message, found.row)
    for name, first, second in rivals:
        message = (
            f"Both {quote(found.headers[first])} and {quote(found.headers[second])} could be the column for "
            f'{name}. Rename one, or map it to "ignore" with the option "columns".'
        )
        findings.problem(file, found.row, found.headers[second], message)
    if rivals:
        raise Unreadable
    chosen = {name for name, weakness in found.meanings.values() if weakness < 0}
    table = Table(file, found.grid, findings, found.headers, positions, chosen, found.above)
    table.cells = {name: [] for name in positions}
    shared: dict[str, dict[Cell, Cell]] = {name: {} for name in positions}
    body = _body(table, found.row)
    while chunk := list(islice(body, _CHUNK)):
        findings.count_rows(file, len(chunk))
        for name, position in positions.items():
            cells = [row[position] for row in chunk]
            if len(shared[name]) > 50_000:  # ids and serials never repeat
                shared[name].clear()
            table.cells[name].extend(map(shared[name].setdefault, cells, cells))
    _fill_merged(table)
    return table


def _fill_merged(table: Table) -> None:
    names = {table.positions[name]: name for name in _SHARED_BY_MERGING if name in table.positions}
    for (top, position), bottom in sorted(table.grid.merges.items()):
        first, after = bisect_left(table.rows, top), bisect_right(table.rows, bottom)
        if position in names and first < after and table.rows[first] == top:
            cells = table.cells[names[position]]
            cells[first:after] = [cells[first]] * (after - first)


def _show_columns(found: _Candidate, positions: Mapping[str, int], findings: Findings) -> None:
    below: list[list[Cell]] = []
    try:
        below.extend(islice((cells for number, cells in found.grid.rows() if number > found.row), 20))
    except Unreadable:
        below.clear()
    names = {position: name for name, position in positions.items()}
    for position, header in enumerate(found.headers):
        if (header or position in names) and len(findings.columns) < limits.MAX_COLUMNS:
            texts = (str(cells[position]).strip() for cells in below if position < len(cells))
            examples = [printable(text, 60) for text in dict.fromkeys(texts) if text][:3]
            column = Column(header, names.get(position), examples)
            findings.columns.setdefault((header, column.field), column)


def _body(table: Table, header_row: int) -> Iterator[list[Cell]]:
    """The rows below the header, each as wide as it, without blank rows and repeats of the header."""
    headers = table.all_headers
    last = max(table.positions.values())
    width = max(last, *(position for position, header in enumerate(headers) if header), 0) + 1
    keys = [stage_key(header) for header in headers[:width]]
    ends_in_measure = any(table.positions.get(name) == width - 1 for name in MEASURES)
    probes: dict[Cell, bool] = {}  # the last column's cells: may this be a blank row or a header?
    lengths: Counter[int] = Counter()
    previous, length = header_row, 0
    shifted = []
    after_gap = False
    for number, cells in table.grid.rows():
        if number <= header_row:
            continue
        size = len(cells)
        if size < width:
            cells = cells + [""] * (width - size)
        probe = cells[last]
        if (suspect := probes.get(probe)) is None:
            suspect = stage_key(str(probe)) in ("", keys[last])
            if len(probes) < 10_000:
                probes[probe] = suspect
        if suspect:
            if is_blank(cells[0]) and all(map(is_blank, cells)):
                after_gap = True
                continue
            if probe and [stage_key(str(cell)) for cell in cells[:width]] == keys:
                table.notice(f"row {number} repeats the header, and was left out.")
                continue
        if after_gap or (table.grid.sheet is not None and number > previous + 1):
            filled = {cell for cell in cells if not is_blank(cell)}
            if after_gap := len(filled) == 1:
                table.lone_cells[number] = filled.pop()
        if size > width:
            is_too_long = size > len(headers) and table.grid.sheet is None
            if not all(map(is_blank, cells[width:])):
                if is_too_long:
                    _report_long_row(table, number, size)
                    continue
                table.notice("cells in columns without a header were not read.")
            elif is_too_long and not ends_in_measure and not is_blank(cells[width - 1]):
                shifted.append((number, size))
        if not _TOTALS_SPELLINGS.isdisjoint(cells):
            table.labelled_total.add(number)
        previous, length = number, size
        lengths[size] += 1
        table.rows.append(number)
        yield cells
    # An unquoted 1,234 pushes a row's cells along, and an empty last cell over the edge.
    if lengths[len(headers)]:
        for number, size in shifted:
            _report_long_row(table, number, size)
    is_data = previous not in table.labelled_total and previous not in table.lone_cells
    if table.grid.ends_mid_line and length < width and lengths[length] == 1 < len(lengths) and is_data:
        message = "The last row is shorter than the others and has no line ending. Was the file cut off?"
        table.findings.problem(table.file, previous, "", message)


def _report_long_row(table: Table, number: int, size: int) -> None:
    message = (
        f"The row has {size} cells and the header has {len(table.all_headers)}. A value that holds the "
        "delimiter needs quotation marks."
    )
    table.findings.problem(table.file, number, "", message)
