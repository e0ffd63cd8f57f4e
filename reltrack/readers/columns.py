"""Read whole columns of a table. What one cell leaves in doubt, another may settle; otherwise it is asked."""

import datetime
from collections.abc import Callable, Collection
from decimal import Decimal
from functools import cache

from . import units
from .dates import date_order_evidence, parse_date
from .grid import Cell
from .headers import unit_of
from .model import ReadOptions
from .numbers import clock_seconds, decimal_evidence, is_short_clock, parse_number, scaled, split_unit
from .problems import BadCell, Unreadable, quote
from .table import Table


def decimal_mark(
    table: Table, counts: Collection[str], amounts: Collection[str], options: ReadOptions
) -> str:
    if options.decimal:
        return options.decimal
    proven: dict[str, str] = {}
    doubts = []
    for name in (*amounts, *counts):
        if name in table.cells:
            marks, doubtful = decimal_evidence(dict.fromkeys(table.cells[name]), whole=name in counts)
            proven = marks | proven
            doubts += [(name, doubtful)] if doubtful else []
    # Where commas separate the cells, a bare 1.234 is what every program writes for a fraction.
    commas_delimit = table.grid.delimiter == "," and len(table.all_headers) > 1
    if commas_delimit and not any("," in text for text in (*proven.values(), *dict(doubts).values())):
        return "point"
    if commas_delimit and "comma" in proven:
        for _, text in doubts:
            if "." in text:
                proven.setdefault("point", text)
    if len(proven) == 1:
        return next(iter(proven))
    if proven:
        message = f"{table.file} has both {quote(proven['point'])} and {quote(proven['comma'])}."
    elif doubts:
        name, text = doubts[0]
        message = f"In {table.file}, {quote(text)} under {quote(table.title(name))} can be read in two ways."
    else:
        return "point"
    table.findings.ask("decimal", f"{message} Is the decimal mark a point or a comma?")
    raise Unreadable


def date_order(table: Table, cells: list[Cell], options: ReadOptions) -> str:
    if options.date_order:
        return options.date_order
    proven, doubtful = date_order_evidence(dict.fromkeys(cells))
    stated = table.header("date").remark
    if not proven and "y" in stated and stated[:2] in ("dd", "mm"):
        proven = {"dmy" if stated[0] == "d" else "mdy"}
    if doubtful and not proven:
        message = f"In {table.file}, does the date {quote(doubtful)} give the day or the month first?"
        table.findings.ask("date_order", message)
    return min(proven, default="dmy")  # with both, the rows of the other order are reported


def read_dates(table: Table, options: ReadOptions) -> list[datetime.date | None]:
    order = date_order(table, table.cells["date"], options)
    return table.parse("date", lambda cell: parse_date(cell, order))


def amount_parser(
    table: Table, name: str, target: str, decimal: str, options: ReadOptions
) -> Callable[[Cell, str | None], Decimal]:
    """A parser of the column's cells, each with its row's unit if it has one, into `target` units."""
    header = table.header(name)
    stated = unit_of(header)
    duration = options.duration or header.duration
    if not duration and (stated or target) in ("minutes", "seconds"):
        example = next(filter(is_short_clock, table.cells[name]), None)
        if example:
            message = f"In {table.file}, is {quote(example)} hours and minutes, or minutes and seconds?"
            table.findings.ask("duration", message)

    @cache
    def conversion(source: str) -> Callable[[Decimal], Decimal]:
        ratio = units.factor(source, target)
        return (lambda number: number) if ratio == 1 else (lambda number: scaled(number, ratio))

    def parse(cell: Cell, row_unit: str | None) -> Decimal:
        if (seconds := clock_seconds(cell, duration or "h:mm")) is not None:
            return conversion("seconds")(seconds)
        number, own_unit = split_unit(cell)
        if row_unit and (own_unit or stated or row_unit) != row_unit:
            raise BadCell(f"The time is given in {own_unit or stated}, but the row's unit is {row_unit}.")
        return conversion(own_unit or row_unit or stated or target)(parse_number(number, decimal))

    return parse
