"""Gather the rows below a header into a table."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from operator import itemgetter

from . import limits
from .body import Body
from .grid import Cell, Grid, cell_at
from .header_row import HeaderRow, Schema
from .model import Column, ReadOptions, stage_key
from .problems import Findings, Unreadable, printable, quote
from .shapes import plain_tables
from .table import SAMPLE, Table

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
_SECOND_IS_UNREAD = ("note", "lab")
_SECOND_IS_ASKED = ("result", "successes", "failures", "time")  # by whoever counts them


def find_tables(
    file: str, grids: list[Grid], schema: Schema, options: ReadOptions, findings: Findings
) -> Iterator[Table]:
    """The file's table, or tables: one for each sheet that is read, and for each that stands beside another."""
    chosen = plain_tables(file, grids, schema, options, findings)
    has_sheets = len({found.grid.sheet for found in chosen}) > 1
    for found in chosen:
        name = f"{file} [{found.grid.sheet}]" if has_sheets else file
        for notice in found.grid.notices:
            findings.notice(f"{name}: {notice}")
        if found.grid.doubt:
            option, question = found.grid.doubt
            findings.ask(option, f"In {name}, {question}")
            raise Unreadable
        table = _gather(name, found, schema, findings)
        _settle_struck_rows(table, options)
        _settle_hidden_rows(table, options)
        yield table


def _gather(file: str, found: HeaderRow, schema: Schema, findings: Findings) -> Table:
    positions = _positions(file, found, schema, findings)
    chosen = {name for name, weakness in found.meanings.values() if weakness < 0}
    table = Table(file, found.grid, findings, found.headers, positions, chosen, found.above)
    table.cells = {name: [] for name in positions}
    shared: dict[str, dict[Cell, Cell]] = {name: {} for name in positions}
    seen: dict[int, set[Cell]] = {position: set() for position in table.unread.values()}
    body = Body(table, found.row).rows()
    while chunk := list(islice(body, _CHUNK)):
        findings.count_rows(file, len(chunk))
        for name, position in positions.items():
            cells = list(map(itemgetter(position), chunk))
            if len(shared[name]) > 50_000:  # ids and serials never repeat
                shared[name].clear()
            table.cells[name].extend(map(shared[name].setdefault, cells, cells))
        for position, values in seen.items():
            if len(values) <= SAMPLE:
                values.update(map(itemgetter(position), chunk))
    if len(table.rows) > SAMPLE:
        table.seen = {position: values for position, values in seen.items() if len(values) <= SAMPLE}
    _fill_merged(table)
    return table


def _positions(file: str, found: HeaderRow, schema: Schema, findings: Findings) -> dict[str, int]:
    """The column of each field: the one with the strongest name."""
    if len(found.headers) > limits.MAX_COLUMNS:
        raise Unreadable(f"The table has more than {limits.MAX_COLUMNS:,} columns.", found.row)
    positions: dict[str, int] = {}
    rivals = []
    for position, (name, weakness) in sorted(found.meanings.items(), key=lambda item: item[1][1]):
        first = positions.setdefault(name, position)
        if first == position or found.meanings[first][1] != weakness or name in _SECOND_IS_UNREAD:
            continue
        is_twin = stage_key(found.headers[first]) == stage_key(found.headers[position])
        if is_twin or name not in _SECOND_IS_ASKED or (weakness < 0 and name != schema.summed):
            rivals.append((name, first, position))
    _show_columns(found, positions, findings)
    if not found.score[0]:
        named = ", ".join(quote(header) for header in found.headers[:12] if header)
        message = schema.explain(found) or (
            f'{schema.expected} Found {named}. Rename the columns, or map them with the option "columns".'
        )
        raise Unreadable(message, found.row)
    for name, first, second in rivals:
        message = (
            f"Both {quote(found.headers[first])} and {quote(found.headers[second])} could be the column for "
            f'{name}. Rename one, or map it to "ignore" with the option "columns".'
        )
        findings.problem(file, found.row, found.headers[second], schema.explain(found) or message)
    if rivals:
        raise Unreadable
    return positions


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
            texts = (str(cell_at(cells, position)).strip() for cells in below)
            examples = [printable(text, 60) for text in dict.fromkeys(texts) if text][:3]
            column = Column(header, names.get(position), examples)
            findings.columns.setdefault((header, column.field), column)


def _settle_struck_rows(table: Table, options: ReadOptions) -> None:
    """A line through a row may withdraw it, or tick off a failure that was mended. Only the lab knows."""
    telling = {at for name, at in table.positions.items() if name not in ("note", "failure_mode")}
    struck = {row for row, columns in table.grid.struck.items() if not telling.isdisjoint(columns)}
    indexes, which = _rows_among(table, struck)
    if not indexes:
        return
    if not options.struck_rows:
        message = f"In {table.file}, cells are struck through in {which}. Do such rows count?"
        table.findings.ask("struck_rows", message)
        raise Unreadable
    is_kept = options.struck_rows == "keep"
    table.notice(f"struck through, and {'counted' if is_kept else 'left out'}: {which}.")
    table.drop(() if is_kept else indexes)


def _settle_hidden_rows(table: Table, options: ReadOptions) -> None:
    """Hidden rows count unless the user says otherwise: a filter left on must not hide failures."""
    indexes, which = _rows_among(table, table.grid.hidden_rows)
    if indexes and options.hidden_rows == "skip":
        table.notice(f"hidden or filtered, and left out: {which}.")
        table.drop(indexes)
    elif indexes:
        table.notice(f'hidden or filtered, and counted all the same (see the option "hidden_rows"): {which}.')


def _rows_among(table: Table, numbers: Collection[int]) -> tuple[set[int], str]:
    """The indexes of the table's rows with those numbers, and words for them."""
    indexes = {index for index, row in enumerate(table.rows) if row in numbers} if numbers else set()
    rows = sorted({table.rows[index] for index in indexes})
    noun = ("column" if table.grid.turned else "row") + "s" * (len(rows) > 1)
    more = f" and {len(rows) - 10:,} more" if len(rows) > 10 else ""
    return indexes, f"{noun} {', '.join(map(str, rows[:10]))}{more}"
