"""Rows of a table that are not records: titles, totals and footnotes. None is left out without a word."""

import re
from collections.abc import Callable, Collection, Sequence
from decimal import Decimal
from itertools import pairwise

from .grid import Cell, is_blank
from .model import ReadOptions
from .problems import BadCell, Unreadable, quote
from .table import Table
from .units import UNIT_WORDS
from .vocabulary import any_of, words_for
from .words import STATISTICS, TOTALS, word_of

NumberParser = Callable[[Cell], Decimal | int]
_TOTAL_IN_LABEL = re.compile(any_of("total_labels", "total"), re.IGNORECASE)
_BESIDE_TOTAL = TOTALS | words_for("total_labels", "beside") | {""}
_PERHAPS_TOTALS = words_for("total_labels", "perhaps")
_LINK = re.compile(rf"^{any_of('total_labels', 'link')} ")
TOTALS_SPELLINGS = frozenset(
    before + case(word) + after
    for word in (TOTALS | STATISTICS) - {"all", "overall", "yield"}
    for case in (str.lower, str.upper, str.title, str.capitalize)
    for before in ("", " ")
    for after in ("", ":", " ", "：")
)
_NO_UNIT = re.compile(r"[(\[]?(?:-*|#|pcs|count)[)\]]?")
_FOOTNOTE = re.compile(r"^[#*]|[:：]|\S+ \S+ \S+|^end\b", re.IGNORECASE)


def check_titles(table: Table, is_record: Callable[[dict[str, Cell]], bool]) -> None:
    """Refuse a record that stands above the header, where it would pass for a title."""
    for number, cells in table.titles:
        if is_record({name: cells[at] for name, at in table.positions.items() if at < len(cells)}):
            message = "This row looks like a record, but stands above the header. Move the header to the top."
            table.findings.problem(table.file, number, "", message)
    if table.titles:
        table.notice(f"{len(table.titles)} title row(s) above the header were left out.")


def absorb_units_row(table: Table, name: str | None) -> None:
    """Make a row of units below the header part of it. `name` is the column whose unit matters."""
    if not table.rows:
        return
    first = {field: str(cells[0]).strip() for field, cells in table.cells.items()}
    unit = first.pop(name or "", "").strip("()[]")
    is_dashes = unit == "-" or (not unit and any(first.values()))
    if (unit.casefold() in UNIT_WORDS or is_dashes) and all(map(_NO_UNIT.fullmatch, first.values())):
        if name and not is_dashes:
            table.all_headers[table.positions[name]] += f" ({unit})"
        table.notice(f"row {table.rows[0]} was read as the units of the columns.")
        table.drop({0})


def drop_footnotes(table: Table) -> None:
    """Leave out lone sentences that a blank row separates from the end of the table."""
    notes: set[int] = set()
    for index in reversed(range(len(table.rows))):
        text = table.lone_cells.get(table.rows[index])
        if (
            not isinstance(text, str)
            or not _FOOTNOTE.search(text.strip())
            or not re.search(r"[^\W\d]{2}", text)
        ):
            break
        if any(text in cells[:index] for cells in table.cells.values()) or len(notes) > 100:
            break
        table.notice(f"row {table.rows[index]}, {quote(text)}, was left out as a footnote.")
        notes.add(index)
    table.drop(notes)


def _number(parser: NumberParser, cell: Cell) -> Decimal | int | None:
    try:
        return parser(cell)
    except BadCell:
        return None


def _says_total(word: str, stages: Collection[str]) -> bool | None:
    """True for "EVT total" and "Total (3 stages)"; False for "Total dose", which may be a stage; or None."""
    if word in TOTALS or word in STATISTICS:
        return True
    if not _TOTAL_IN_LABEL.search(word):
        return None
    rest = _LINK.sub("", _TOTAL_IN_LABEL.sub("", word).strip(" -:"))
    return rest in stages or rest in _BESIDE_TOTAL or rest.startswith("(")


def is_totals_label(cell: Cell, stage: str = "") -> bool:
    """Does the cell plainly say that its row sums up others, perhaps those of `stage`?"""
    if not isinstance(cell, str) or not (cell in TOTALS_SPELLINGS or _TOTAL_IN_LABEL.search(cell)):
        return False
    return bool(_says_total(word_of(cell), [word_of(stage)]))


def _labels(table: Table) -> dict[int, bool]:
    """The rows that may be totals: index -> does its label say so plainly?"""
    stages = table.cells.get("stage") or [""] * len(table.rows)
    spelled = {cell: word_of(cell) for cell in set(stages) if isinstance(cell, str)}
    known = set(spelled.values())
    named: dict[Cell, bool] = {
        cell: says for cell, word in spelled.items() if (says := _says_total(word, known)) is not None
    }
    labels = {}
    if named or table.labelled_total:
        for index, (row, stage) in enumerate(zip(table.rows, stages, strict=True)):
            if stage in named:
                labels[index] = named[stage]
            elif row in table.labelled_total:
                labels[index] = is_blank(stage) or table.grid.adds_stage
    for position, values in (
        {table.positions.get("stage", -1): spelled.keys()}
        | {position: table.distinct(position) for position in table.unread.values()}
    ).items():
        if found := {cell for cell in values if str(cell).strip().casefold() in _PERHAPS_TOTALS}:
            indexes = [index for index, cell in enumerate(table.column(position)) if cell in found]
            if indexes and indexes[0] > 1 and 2 * len(indexes) < len(stages):
                labels = dict.fromkeys(indexes, False) | labels
    return labels


def _unlabelled(table: Table, sums: dict[str, NumberParser]) -> list[int]:
    """Rows without a label that stand where totals would: at the end of the table, or of every block."""
    stages = table.cells.get("stage", [])
    if not sums or len(stages) < 3:
        return []
    if table.grid.adds_stage:
        starts = [index for index, stage in enumerate(stages) if not index or stage != stages[index - 1]]
        return _summing_ends(table, sums, starts)
    if not is_blank(stages[-1]):
        return []
    starts = [index for index, stage in enumerate(stages) if not is_blank(stage)]
    ends = _summing_ends(table, sums, starts)
    return [*ends, len(stages) - 1] if len(ends) >= len(starts) - 1 else [len(stages) - 1]


def _summing_ends(table: Table, sums: dict[str, NumberParser], starts: list[int]) -> list[int]:
    """The last rows of those blocks in which the first column of numbers ends in its own sum."""
    name, parser = next(iter(sums.items()))
    ends = []
    for start, after in pairwise([*starts, len(table.rows)]):
        *parts, last = (_number(parser, cell) or 0 for cell in table.cells[name][start:after])
        if len(parts) > 1 and sum(parts) == last:
            ends.append(after - 1)
    return ends


def drop_totals(
    table: Table,
    sums: dict[str, NumberParser],
    is_record: Callable[[dict[str, Cell]], bool],
    options: ReadOptions,
) -> None:
    """Leave out totals rows. One that could be a record must say so and add up, or the user is asked."""
    labels = dict.fromkeys(_unlabelled(table, sums), False) | _labels(table)
    if not labels:
        return
    columns = []
    for name, parser in sums.items():
        values = {cell: _number(parser, cell) for cell in set(table.cells[name])}
        columns.append([values[cell] for cell in table.cells[name]])
    whole = [
        sum(value or 0 for index, value in enumerate(column) if not labels.get(index)) for column in columns
    ]
    running: list[Decimal | int] = [0] * len(columns)  # since the last totals row
    above = running.copy()
    blank_stages = sum(map(is_blank, table.cells.get("stage", ())))
    dropped: set[int] = set()
    start = 0
    for index, is_plain in sorted(labels.items()):
        for at, column in enumerate(columns):
            added = sum(value or 0 for value in column[start:index])
            running[at] += added
            above[at] += added
        own = [column[index] for column in columns]
        cells = {name: column[index] for name, column in table.cells.items()}
        adds_up = any(own) and any(_agree(own, total) for total in (running, above, whole)[: 2 + is_plain])
        is_only_blank = blank_stages == 1 and is_blank(cells.get("stage", "-"))
        if not is_record(cells):
            is_total = is_plain or (adds_up and is_only_blank)
        elif adds_up and (is_plain or is_only_blank) and options.totals != "keep":
            is_total = True
        elif not adds_up and not is_plain:
            is_total = False
        elif options.totals:
            is_total = options.totals == "skip"
        else:
            how = (
                "equals the sum of other rows"
                if adds_up
                else "is labelled as a total, but is not the sum of the other rows"
            )
            table.findings.ask(
                "totals", f"Row {table.rows[index]} of {table.file} {how}. Is it a totals row?"
            )
            raise Unreadable
        start = index
        if is_total:
            table.notice(f"row {table.rows[index]} was left out as a totals row.")
            dropped.add(index)
            running, start = [0] * len(columns), index + 1
    table.drop(dropped)


def _agree(stated: Sequence[Decimal | int | None], sums: Sequence[Decimal | int]) -> bool:
    """Equal, but for the rounding of times."""
    return all(
        value is None or value == total or (isinstance(value, Decimal) and abs(value - total) <= value / 500)
        for value, total in zip(stated, sums, strict=True)
    )
