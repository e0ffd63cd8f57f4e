"""The numbers of a table of outcomes: trials, failures and times."""

from contextlib import suppress
from decimal import Decimal
from functools import partial
from itertools import repeat
from typing import Any

from . import limits, units, words
from .columns import amount_parser, decimal_mark
from .counting.cues import plain, without
from .counting.rows import Rows
from .counting.running_counts import numbers_the_failures
from .extra_rows import NumberParser
from .grid import Cell, is_blank
from .headers import COUNTS, TIMES, YES_NO_HEADERS, has_unknown_unit, unit_of
from .model import ReadOptions
from .numbers import checked_time, parse_count, plain_times, split_unit
from .problems import BadCell, Unreadable, quote
from .table import Table
from .verdicts import is_verdict, read_events, read_results

_COUNTING_CUES = ("each", "running", "meter", "reading")  # "Hours (each)" names no unit


class Measures:
    """Parses the numbers and, once they have been counted, checks them against each other."""

    def __init__(
        self, table: Table, layout: str, options: ReadOptions, time_unit: str | None, is_export: bool
    ) -> None:
        self.table, self.layout, self.options, self.is_export = table, layout, options, is_export
        self.time_field = next((name for name in TIMES if name in table.cells), None)
        self.time_unit = (time_unit or self._own_unit()) if self.time_field else None
        amounts = [self.time_field] if self.time_field else []
        is_ours = is_export and table.grid.delimiter == ","
        self.decimal = "point" if is_ours else decimal_mark(table, COUNTS, amounts, options)
        if self.time_field and self.time_unit:
            self.parse_time = amount_parser(table, self.time_field, self.time_unit, self.decimal, options)

    def _own_unit(self) -> str:
        table, name = self.table, self.time_field or ""
        row_units = (words.word_of(str(cell)) for cell in table.cells.get("time_unit", ())[:1000])
        found = next(filter(None, map(units.UNIT_WORDS.get, row_units)), None)
        if found and self.is_export:
            return found
        cell_units = (split_unit(cell)[1] for cell in table.cells[name][:1000])
        return units.default_unit(
            unit_of(table.header(name)) or found or next(filter(None, cell_units), None)
        )

    def summed_columns(self) -> dict[str, NumberParser]:
        count = partial(parse_count, decimal=self.decimal)
        sums: dict[str, NumberParser] = {name: count for name in COUNTS if name in self.table.cells}
        if self.time_field:
            sums.pop("trials", None)
        if self.layout == "time":
            sums["time"] = lambda cell: self.parse_time(cell, None)
        return sums

    def is_record(self, cells: dict[str, Cell]) -> bool:
        """Would these cells make a record?"""
        with suppress(BadCell, KeyError):
            if self.time_field:
                self.parse_time(cells[self.time_field], None)
            for name in ("result", "event"):
                if name in self.table.cells:
                    return is_verdict(cells[name])
            for name in COUNTS:
                if name in self.table.cells and not is_verdict(cells[name]):
                    parse_count(cells[name], self.decimal)
            return True
        return False

    def count(self, cell: Cell) -> int:
        return parse_count(cell, self.decimal)

    def flags(self, name: str) -> list[bool]:
        if name not in self.table.cells:
            return [False] * len(self.table.rows)
        return self.table.parse(name, words.parse_yes_no)

    def _counts(self, name: str) -> list[Any] | None:
        return self.table.parse(name, self.count) if name in self.table.cells else None

    def _yes_or_count(self, cell: Cell) -> int:
        word = words.word_of(cell)
        return int(word in words.YES) if word in words.YES | words.NO else self.count(cell)

    def rows(self, stages: list[str]) -> Rows:
        rows = Rows(self.layout, stages, [], self._counts("trials"))
        if self.layout == "counts":
            rows.successes, rows.failures = self._counts("successes"), self._counts("failures") or []
        elif self.layout == "trials":
            self._read_trials(rows)
        else:
            self._read_runs(rows)
        return rows

    def _read_results(self, rows: Rows, name: str) -> None:
        rows.failures, reasons = read_results(self.table, name, self.options)
        rows.exclusions = {index: reason for index, reason in enumerate(reasons or ()) if reason}

    def _read_trials(self, rows: Rows) -> None:
        table = self.table
        name = next(name for name in ("result", "successes", "failures") if name in table.cells)
        self._read_results(rows, name)
        for other in ("successes", "failures"):
            if other != name and other in table.cells:
                counts = table.parse(other, lambda cell: None if is_blank(cell) else self._yes_or_count(cell))
                for index, (count, failed) in enumerate(zip(counts, rows.failures, strict=True)):
                    if None not in (count, failed) and bool(count) != (bool(failed) == (other == "failures")):
                        table.problem(index, other, "This disagrees with the row's result.")
        if rows.trials:
            self._confirm_quantity(rows.trials)
            rows.failures = [a and b and a * b for a, b in zip(rows.trials, rows.failures, strict=True)]
        else:
            rows.trials = [1] * len(rows.failures)

    def _confirm_quantity(self, trials: list[int | None]) -> None:
        """Beside a result, "n" may number the rows, and a failed lot of 10 need not be 10 failures."""
        table = self.table
        index = next((index for index, count in enumerate(trials) if count not in (1, None)), None)
        if index is not None and "trials" not in table.chosen and not self.options.quantity:
            message = f"In {table.file}, what is {quote(table.title('trials'))} beside the result?"
            table.findings.ask("quantity", message)
            table.problem(index, "trials", "The row has one result, but a quantity other than 1.")

    def _read_runs(self, rows: Rows) -> None:
        table = self.table
        rows.time = self._times()
        if "event" in table.cells:
            rows.ended = read_events(table, self.options)
            rows.failures = [None if flag is None else int(flag) for flag in rows.ended]
            if "failures" in table.cells:
                counts = table.parse("failures", lambda cell: None if is_blank(cell) else self.count(cell))
                is_numbering = numbers_the_failures(table.title("failures"), counts)
                if is_numbering:
                    table.notice(f"{quote(table.title('failures'))} was taken to number the failures.")
                for index, (count, flag) in enumerate(zip(counts, rows.ended, strict=True)):
                    if count is not None and flag is not None and bool(count) != flag:
                        table.problem(index, "failures", "This disagrees with the row's event.")
                    if count and not is_numbering:
                        rows.failures[index] = count
        elif "failures" in table.cells:
            is_flag = table.header("failures").key in YES_NO_HEADERS
            rows.failures = table.parse("failures", self._yes_or_count if is_flag else self.count)
            rows.ended = self.flags("ended_in_failure")
        else:
            self._read_results(rows, "result" if "result" in table.cells else "successes")
            has_flags = "ended_in_failure" in table.cells
            rows.ended = self.flags("ended_in_failure") if has_flags else list(map(bool, rows.failures))

    def check(self, rows: Rows) -> None:
        if self.layout == "counts":
            self._agree(rows)
        elif rows.time and rows.ended:
            for index, (time, count, flag) in enumerate(
                zip(rows.time, rows.failures, rows.ended, strict=True)
            ):
                if flag and count == 0:
                    self.table.problem(
                        index, "ended_in_failure", "The run cannot end in failure with 0 failures."
                    )
                elif count and time == 0 and not flag and self.layout == "time":
                    self.table.problem(index, "time", "There are failures but no test time.")

    def _agree(self, rows: Rows) -> None:
        """Trials and failures from any two of the three counts. With all three, they must agree."""
        table, trials, successes, failures = self.table, rows.trials, rows.successes, rows.failures
        rows.trials, rows.failures = [], []
        given = zip(
            table.rows, trials or repeat(0), successes or repeat(0), failures or repeat(0), strict=False
        )
        for index, (_, total, good, bad) in enumerate(given):
            if total is None or good is None or bad is None:
                pass
            elif not trials:
                total = good + bad
                if total > limits.MAX_COUNT:
                    table.problem(index, "successes", f"There are more than {limits.MAX_COUNT:,} trials.")
            elif bad > total:
                table.problem(index, "failures", f"There are more failures ({bad}) than trials ({total}).")
            elif good > total:
                table.problem(index, "successes", f"There are more successes ({good}) than trials ({total}).")
            elif not failures:
                bad = total - good
            elif successes and good + bad != total:
                table.problem(index, "trials", f"{good} successes and {bad} failures are not {total} trials.")
            rows.trials.append(total)
            rows.failures.append(bad)

    def _times(self) -> list[Decimal]:
        table, name, target = self.table, self.time_field or "", self.time_unit or ""
        header = table.header(name)
        stated = unit_of(header)
        try:
            units.factor(stated or target, target)
        except BadCell as fault:
            raise Unreadable(str(fault), column=table.title(name)) from None
        if has_unknown_unit(header) and without(header.remark, *_COUNTING_CUES) not in ("", plain(target)):
            message = f"{quote(header.remark)} is not a known unit. Known are {', '.join(units.UNITS)}."
            raise Unreadable(message, column=table.title(name))
        if stated and stated != target:
            table.notice(f"{quote(table.title(name))} was converted from {stated} to {target}.")
        if "time_unit" not in table.cells:
            if (stated or target) == target and (times := plain_times(table.cells[name], self.decimal)):
                return times
            return table.parse(name, lambda cell: checked_time(self.parse_time(cell, None), cell))
        row_units = table.parse("time_unit", self._row_unit)
        for unit in sorted(set(row_units) - {None, target}):
            table.notice(f"times in {unit} were converted to {target}.")
        pairs = list(zip(table.cells[name], row_units, strict=True))
        return table.parse(name, lambda pair: checked_time(self.parse_time(*pair), pair[0]), pairs)

    def _row_unit(self, cell: Cell) -> str | None:
        word = words.word_of(cell)
        unit = units.UNIT_WORDS.get(word, word)
        if unit:
            units.factor(unit, self.time_unit or "")
        return unit or None
