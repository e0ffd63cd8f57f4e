"""Gather the rows below a header into a table."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import islice
from operator import itemgetter

from . import limits
from .grid import Cell, Grid, is_blank
from .header_row import HeaderRow, Schema, choose_sheets, filled_rows, find_header
from .headers import MEASURES
from .model import Column, ReadOptions, stage_key
from .problems import Findings, Unreadable, printable, quote
from .table import Table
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


def find_tables(
    file: str, grids: list[Grid], schema: Schema, options: ReadOptions, findings: Findings
) -> Iterator[Table]:
    """The file's table; or one for each sheet, if the option `sheet` is "*"."""
    mapping = {stage_key(header): name for header, name in (options.columns or {}).items()}
    candidates = [found for grid in grids if (found := find_header(grid, schema, mapping))]
    if not candidates:
        for grid in grids:
            next(filled_rows(grid), None)  # raises if the grid is unreadable rather than empty
        raise Unreadable("The file is empty.")
    if candidates[0].grid.sheet is None:
        chosen = [max(candidates, key=lambda candidate: candidate.score)]
    else:
        chosen = choose_sheets(file, candidates, options.sheet, findings)
    for candidate in chosen:
        name = f"{file} [{candidate.grid.sheet}]" if len(chosen) > 1 else file
        yield _gather(name, candidate, schema, findings)


def _gather(file: str, found: HeaderRow, schema: Schema, findings: Findings) -> Table:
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
            cells = list(map(itemgetter(position), chunk))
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


def _show_columns(found: HeaderRow, positions: Mapping[str, int], findings: Findings) -> None:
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
    # A column that is seldom blank and has few values tells most cheaply that a row is an ordinary one.
    probed = next(
        (table.positions[name] for name in ("failures", "event", *MEASURES) if name in table.positions), last
    )
    width = max(last, *(position for position, header in enumerate(headers) if header), 0) + 1
    keys = [stage_key(header) for header in headers[:width]]
    ends_in_measure = any(table.positions.get(name) == width - 1 for name in MEASURES)
    probes: dict[Cell, bool] = {}  # may a row with this cell be a blank row or a header?
    lengths: dict[int, int] = defaultdict(int)
    previous, length = header_row, 0
    shifted = []
    after_gap = False
    for number, cells in table.grid.rows():
        if number <= header_row:
            continue
        size = len(cells)
        if size < width:
            cells = cells + [""] * (width - size)
        probe = cells[probed]
        if (suspect := probes.get(probe)) is None:
            suspect = stage_key(str(probe)) in ("", keys[probed])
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
    if table.grid.ends_mid_line and length < width and lengths[length] == 1 < len(table.rows) and is_data:
        message = "The last row is shorter than the others and has no line ending. Was the file cut off?"
        table.findings.problem(table.file, previous, "", message)


def _report_long_row(table: Table, number: int, size: int) -> None:
    message = (
        f"The row has {size} cells and the header has {len(table.all_headers)}. A value that holds the "
        "delimiter needs quotation marks."
    )
    table.findings.problem(table.file, number, "", message)
