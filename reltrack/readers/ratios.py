"""Cells that hold two counts: "2F/30", "28/30 passed", "28 pass, 2 fail"."""

import re
from contextlib import suppress
from dataclasses import dataclass

from .grid import Cell, is_blank
from .model import ReadOptions
from .numbers import parse_count
from .problems import BadCell, Unreadable, quote
from .remarks import split_remark
from .table import Table
from .vocabulary import any_of, header_names, key_of
from .words import FAIL, NO_VERDICT, PASS, UNFINISHED, word_of

_TWO_NUMBERS = re.compile(r"(\D*)(\d{1,9})(\D+)(\d{1,9})(\D*?)(?: ?\([\d.,]+ ?%\))?")
_OUT_OF = re.compile(rf"/|{any_of('remarks', 'out_of')}")
_NOUN = re.compile(any_of("sample_header_parts", "counted"))
_SIDES = {"failures": "failed", "successes": "passed", "trials": "", "": ""}


@dataclass(frozen=True)
class _Ratio:
    first: int
    second: int
    form: str | None  # a choice of the option `ratio`; None if the cell does not say

    def counts(self, form: str) -> tuple[int, int]:
        """Trials and failures."""
        if form == "passed_failed":
            return self.first + self.second, self.second
        return self.second, self.first if form == "failed" else self.second - self.first


def _side(text: str) -> str | None:
    """ "failed" or "passed" for such a word, "" for none or one like "tested", None for any other."""
    word = _NOUN.sub("", text).strip(" ,;:-()[]+&")
    if word in FAIL or word in PASS:
        return "failed" if word in FAIL else "passed"
    return _SIDES.get(header_names("headers").get(key_of(word), ("?", 0))[0]) if word else ""


def _ratio(cell: Cell) -> _Ratio | None:
    if not isinstance(cell, str) or not (match := _TWO_NUMBERS.fullmatch(word_of(cell[:80]))):
        return None
    first, second = int(match[2]), int(match[4])
    between, is_out_of = _OUT_OF.subn(" ", match[3])
    sides = before, middle, after = _side(match[1]), _side(between), _side(match[5])
    if sides in (("", "passed", "failed"), ("passed", "failed", "")):
        return _Ratio(first, second, "passed_failed")
    if sides in (("", "failed", "passed"), ("failed", "passed", "")):
        return _Ratio(second, first, "passed_failed")
    if not is_out_of or None in sides:
        return None
    # In "0/77 pass" and "Fail (28/30)", the word is the verdict on the lot, and names neither number.
    names_first = not before and after == ("passed" if 2 * first > second else "failed")
    return _Ratio(first, second, middle or (after if names_first else None))


def _form_in_header(table: Table, name: str) -> str | None:
    """As in "Failures" or "Result (passed/tested)"."""
    if name != "result":
        return _SIDES[name]
    first, *rest = _OUT_OF.split(table.header(name).remark)
    return (_side(first) or None) if [_side(part) for part in rest] == [""] else None


def spread_ratios(table: Table, options: ReadOptions) -> None:
    """Turn a column of such cells into the columns of trials and failures."""
    if "trials" in table.cells and "failures" in table.cells and "result" in table.cells:
        return
    for name in ("failures", "successes", "result"):
        ratios = {cell: ratio for cell in dict.fromkeys(table.cells.get(name, ())) if (ratio := _ratio(cell))}
        if ratios:
            _spread(table, name, _counts(table, name, ratios, options))
            return


def _counts(
    table: Table, name: str, ratios: dict[Cell, _Ratio], options: ReadOptions
) -> dict[Cell, tuple[int, int]]:
    form = _form_in_header(table, name) or options.ratio or ""
    if not form and (bare := [cell for cell, ratio in ratios.items() if not ratio.form]):
        message = f"In {table.file}, what does {quote(bare[0])} under {quote(table.title(name))} count?"
        table.findings.ask("ratio", message)
        raise Unreadable
    counts = {cell: ratio.counts(ratio.form or form) for cell, ratio in ratios.items()}
    example, (trials, failures) = next(iter(counts.items()))
    table.notice(f"cells such as {quote(example)} were read as counts: {failures:,} of {trials:,} failed.")
    return counts


def _spread(table: Table, name: str, counts: dict[Cell, tuple[int, int]]) -> None:
    before = table.findings.problem_count
    rows: list[tuple[Cell, Cell]] = []
    for index, cell in enumerate(table.cells[name]):
        if cell in counts:
            trials, failures = counts[cell]
            if not 0 <= failures <= trials:
                table.problem(index, name, f"In {quote(cell)}, the first number is more than the second.")
            _check_other_columns(table, index, name, {"trials": trials, "failures": failures})
            rows.append((str(trials), str(failures)))
        elif split_remark(cell)[0] in UNFINISHED | NO_VERDICT:
            table.notice(f"row {table.rows[index]} says {quote(cell)}, and adds no trial.")
            rows.append(("0", "0"))
        elif is_blank(cell):
            rows.append(("", ""))
        else:
            table.problem(index, name, f"{quote(cell)} does not give two counts, as other rows do.")
    if table.findings.problem_count > before:
        raise Unreadable
    all_trials, all_failures = map(list, zip(*rows, strict=True))
    table.reassign(name, "failures")
    if "trials" not in table.cells:
        table.add_column("trials", table.title("failures"), all_trials)
    table.cells |= {"trials": all_trials, "failures": all_failures}
    table.chosen.add("trials")


def _check_other_columns(table: Table, index: int, source: str, counts: dict[str, int]) -> None:
    for name, count in counts.items():
        with suppress(BadCell):
            if (
                name != source
                and name in table.cells
                and parse_count(table.cells[name][index], "point") != count
            ):
                table.problem(index, name, f"This disagrees with {quote(table.cells[source][index])}.")
