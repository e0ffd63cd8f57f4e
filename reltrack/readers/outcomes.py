"""Turn a table of outcomes into records."""

import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from functools import partial
from itertools import repeat
from typing import Any

from . import limits, units, words
from .columns import amount_parser, decimal_mark, read_dates
from .extra_rows import NumberParser, absorb_units_row, check_titles, drop_footnotes, drop_totals
from .grid import Cell, is_blank
from .header_row import Schema
from .headers import FIELDS, YES_NO_HEADERS, has_outcomes, has_unknown_unit, outcome_meaning, unit_of
from .layouts import KINDS, choose_layout
from .model import ReadOptions, ReadRecord, stage_key
from .numbers import checked_time, parse_count, plain_times, split_unit
from .problems import BadCell, Unreadable, quote
from .stages import Stages
from .table import Table
from .verdicts import is_verdict, read_events, read_results

OUTCOMES = Schema(
    FIELDS,
    outcome_meaning,
    has_outcomes,
    'No header row was found with "stage, result", "stage, trials, failures", "stage, hours, failures" or '
    '"stage, cumulative hours, event".',
)
_COUNTS = ("trials", "successes", "failures")
_EXPORT_HEADERS = {"stage", "stage order", "starts baseline", "ended in failure", "exclusion reason"}
_GUARDED = re.compile(r"'+[=+\-@\t\r]")


def _is_plain_text(cells: list[Any], length: int) -> bool:
    """Checks a whole column at once, because ids and serials never repeat."""
    if set(map(type, cells)) != {str} or max(map(len, cells)) > length:
        return False
    joined = "".join(cells)
    return joined.isascii() and not any(mark in joined for mark in "'=\0")


class OutcomeTable:
    """Reads one table. In a failure log, each record's time is still the reading of the clock."""

    def __init__(self, table: Table, stages: Stages, options: ReadOptions, time_unit: str | None) -> None:
        self.table, self.stages, self.options = table, stages, options
        self.is_export = {header.casefold() for header in table.all_headers} >= _EXPORT_HEADERS
        self.layout = choose_layout(table, options)
        self.time_field = next((name for name in ("time", "cumulative_time") if name in table.cells), None)
        if not self.is_export:
            absorb_units_row(table, self.time_field)
        self.time_unit = (time_unit or self._own_unit()) if self.time_field else None
        amounts = [self.time_field] if self.time_field else []
        is_ours = self.is_export and table.grid.delimiter == ","
        self.decimal = "point" if is_ours else decimal_mark(table, _COUNTS, amounts, options)
        if self.time_field and self.time_unit:
            self.parse_time = amount_parser(table, self.time_field, self.time_unit, self.decimal, options)

    def records(self) -> list[ReadRecord]:
        table, before = self.table, self.table.findings.problem_count
        check_titles(table, self._is_record)
        if not self.is_export:
            drop_footnotes(table)
            drop_totals(table, self._summed_columns(), self._is_record, self.options)
        if not table.rows:
            return []
        self._refuse_several_products()
        stages = self._stages()
        if self.is_export:
            stages = self._without_empty_stages(stages)
        measures = self._pass_fail() if KINDS[self.layout] == "pass_fail" else self._timed()
        trials, times, failures, ended, no_verdict = measures
        table.cells.pop(self.time_field or "", None)  # the largest column, and no longer needed
        excluded, reasons = self._exclusions(no_verdict)
        columns: list[Iterable[Any]] = [
            *(stages, trials, times, failures, ended),
            read_dates(table, self.options) if "date" in table.cells else repeat(None),
            *(self._texts(name) for name in ("lab", "serial", "record_id", "failure_mode")),
            self._texts("note", limits.MAX_NOTE_LENGTH),
            *(excluded, reasons, repeat(table.file), table.rows),
        ]
        table.cells.clear()
        if table.findings.problem_count > before:
            return []
        records = list(map(ReadRecord, *columns))
        if self.layout == "failure_log":
            return records
        return [record for record in records if record.trials or record.time or record.failures]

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

    def _summed_columns(self) -> dict[str, NumberParser]:
        count = partial(parse_count, decimal=self.decimal)
        sums: dict[str, NumberParser] = {name: count for name in _COUNTS if name in self.table.cells}
        if self.layout == "time":
            sums["time"] = lambda cell: self.parse_time(cell, None)
        return sums

    def _is_record(self, cells: dict[str, Cell]) -> bool:
        """Would these cells make a record?"""
        with suppress(BadCell, KeyError):
            if self.time_field:
                self.parse_time(cells[self.time_field], None)
            for name in ("result", "event"):
                if name in self.table.cells:
                    return is_verdict(cells[name])
            for name in _COUNTS:
                if name in self.table.cells and not is_verdict(cells[name]):
                    parse_count(cells[name], self.decimal)
            return True
        return False

    def _text(self, cell: Cell, length: int = limits.MAX_NAME_LENGTH) -> str:
        if not self.is_export or not isinstance(cell, str):
            return words.parse_text(cell, length)
        text = cell[1:] if _GUARDED.match(cell) else cell
        if len(text) > length or "\0" in text:
            return words.parse_text(text, length)
        return text

    def _texts(self, name: str, length: int = limits.MAX_NAME_LENGTH) -> Iterable[str]:
        if name not in self.table.cells:
            return repeat("")
        cells: list[Any] = self.table.cells[name]
        if _is_plain_text(cells, length):
            return cells if self.is_export else list(map(str.strip, cells))
        # An error value in a remark spoils no number; in an id it would.
        lenient = name not in ("record_id", "serial")
        return self.table.parse(name, lambda cell: self._text(str(cell) if lenient else cell, length))

    def _flags(self, name: str) -> list[bool]:
        if name not in self.table.cells:
            return [False] * len(self.table.rows)
        return self.table.parse(name, words.parse_yes_no)

    def _refuse_several_products(self) -> None:
        cells = dict.fromkeys(self.table.cells.get("product", ()))
        names = list({stage_key(str(cell)): cell for cell in cells if not is_blank(cell)}.values())
        if len(names) > 1:
            message = (
                f"The table holds several products, such as {quote(names[0])} and {quote(names[1])}. "
                f"Send one "
                'product at a time or, if they are one, map this column to "ignore" with the option '
                '"columns".'
            )
            raise Unreadable(message, column=self.table.title("product"))

    def _stage(self, cell: Cell) -> str:
        name = self._text(cell)
        if not self.is_export:
            words.refuse_sheet_error(name)
        return self.stages.add(name)

    def _stages(self) -> list[Any]:
        table = self.table
        names = table.parse("stage", self._stage) if "stage" in table.cells else [""] * len(table.rows)
        names = self.stages.fill(table, names)
        if "stage_order" in table.cells:
            numbers = table.parse("stage_order", lambda cell: None if is_blank(cell) else self._count(cell))
            for index, (name, number) in enumerate(zip(names, numbers, strict=True)):
                if name and number is not None and self.stages.numbers.setdefault(name, number) != number:
                    table.problem(index, "stage_order", f"An earlier row gives {quote(name)} another place.")
        if "starts_baseline" in table.cells:
            flags = self._flags("starts_baseline")
            self.stages.baselines.update(
                name for name, flag in zip(names, flags, strict=True) if name and flag
            )
        return names

    def _without_empty_stages(self, stages: list[str]) -> list[str]:
        """An export names a stage without outcomes on a row with no numbers."""
        measured = [cells for name, cells in self.table.cells.items() if name in (*_COUNTS, "time")]
        empty = {index for index, cells in enumerate(zip(*measured, strict=True)) if not any(cells)}
        self.table.drop(empty)
        return [stage for index, stage in enumerate(stages) if index not in empty]

    def _count(self, cell: Cell) -> int:
        return parse_count(cell, self.decimal)

    def _counts(self, name: str) -> list[Any] | None:
        return self.table.parse(name, self._count) if name in self.table.cells else None

    def _pass_fail(self) -> tuple[Any, ...]:
        table = self.table
        trials = self._counts("trials")
        if self.layout == "counts":
            trials, failures = self._agreed(trials, self._counts("successes"), self._counts("failures"))
            return trials, repeat(None), failures, repeat(False), None
        name = next(name for name in ("result", "successes", "failures") if name in table.cells)
        failed, no_verdict = read_results(table, name, self.options)
        failures = (
            failed if trials is None else [a and b and a * b for a, b in zip(trials, failed, strict=True)]
        )
        if (
            trials
            and (index := next((i for i, n in enumerate(trials) if n not in (1, None)), None)) is not None
        ):
            self._confirm_quantity(index)
        for other in ("successes", "failures"):
            if other != name and other in table.cells:
                counts = table.parse(other, lambda cell: None if is_blank(cell) else self._yes_or_count(cell))
                for index, (count, failure) in enumerate(zip(counts, failed, strict=True)):
                    if None not in (count, failure) and bool(count) != (
                        bool(failure) == (other == "failures")
                    ):
                        table.problem(index, other, "This disagrees with the row's result.")
        return trials or repeat(1), repeat(None), failures, repeat(False), no_verdict

    def _confirm_quantity(self, index: int) -> None:
        """Beside a result, "n" may number the rows, and a failed lot of 10 need not be 10 failures."""
        if "trials" not in self.table.chosen:
            message = (
                'With the option "columns", map this column to "trials" if that many units all had the '
                'row\'s result, or to "ignore" if each row is one trial.'
            )
            self.table.problem(index, "trials", message)

    def _yes_or_count(self, cell: Cell) -> int:
        word = words.word_of(cell)
        return int(word in words.YES) if word in words.YES | words.NO else self._count(cell)

    def _agreed(self, trials: Any, successes: Any, failures: Any) -> tuple[list[Any], list[Any]]:
        """Trials and failures from any two of the three counts. With all three, they must agree."""
        table = self.table
        all_trials, all_failures = [], []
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
            all_trials.append(total)
            all_failures.append(bad)
        return all_trials, all_failures

    def _timed(self) -> tuple[Any, ...]:
        table = self.table
        times = self._times()
        no_verdict = None
        ended: list[Any]
        if "event" in table.cells:
            ended = read_events(table, self.options)
            failures: list[Any] = [None if flag is None else int(flag) for flag in ended]
            if "failures" in table.cells:
                counts = table.parse("failures", lambda cell: None if is_blank(cell) else self._count(cell))
                for index, (count, flag) in enumerate(zip(counts, ended, strict=True)):
                    if count is not None and flag is not None and bool(count) != flag:
                        table.problem(index, "failures", "This disagrees with the row's event.")
                    failures[index] = count or failures[index]
        else:
            name = next(name for name in ("failures", "result", "successes") if name in table.cells)
            is_flag = table.header(name).key in YES_NO_HEADERS
            if name == "failures":
                failures = table.parse(name, self._yes_or_count if is_flag else self._count)
                ended = self._flags("ended_in_failure")
            else:
                failures, no_verdict = read_results(table, name, self.options)
                has_flags = "ended_in_failure" in table.cells
                ended = self._flags("ended_in_failure") if has_flags else [bool(n) for n in failures]
        for index, (time, count, flag) in enumerate(zip(times, failures, ended, strict=True)):
            if flag and count == 0:
                table.problem(index, "ended_in_failure", "The run cannot end in failure with 0 failures.")
            elif count and time == 0 and not flag and self.layout == "time":
                table.problem(index, "time", "There are failures but no test time.")
        return repeat(None), times, failures, ended, no_verdict

    def _times(self) -> list[Decimal]:
        table, name, target = self.table, self.time_field or "", self.time_unit or ""
        header = table.header(name)
        stated = unit_of(header)
        try:
            units.factor(stated or target, target)
        except BadCell as fault:
            raise Unreadable(str(fault), column=table.title(name)) from None
        if has_unknown_unit(header) and header.remark != target.casefold():
            message = f"{quote(header.remark)} is not a known unit. Known are {', '.join(units.UNITS)}."
            raise Unreadable(message, column=table.title(name))
        if stated and stated != target:
            table.notice(f"{quote(table.title(name))} was converted from {stated} to {target}.")
        if "time_unit" not in table.cells:
            if (stated or target) == target and (plain := plain_times(table.cells[name], self.decimal)):
                return plain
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

    def _exclusions(self, no_verdict: list[str] | None) -> tuple[Iterable[bool], Iterable[str]]:
        excluded = self._flags("excluded")
        reasons = self._texts("exclusion_reason", limits.MAX_NOTE_LENGTH)
        if not no_verdict and not any(excluded):
            return excluded, reasons if self.is_export else repeat("")
        causes = no_verdict or [""] * len(excluded)
        reasons = [
            (reason or cause or "Marked as excluded in the file.") if flag or cause else ""
            for flag, reason, cause in zip(excluded, reasons, causes, strict=False)
        ]
        return [bool(reason) for reason in reasons], reasons
