"""What the columns of a sample mean, those that were not recognised included."""

import re

from .counting.cues import says
from .grid import Cell, is_blank
from .header_row import Schema
from .headers import Header, Meaning, counted_keys, outcome_meaning, parse_header, unit_of, without_unit
from .inspections import is_found_at, is_last_seen, kinds_in
from .model import ReadOptions, stage_key
from .problems import Unreadable, quote
from .remarks import split_remark
from .table import Table
from .vocabulary import any_of, header_names, key_of, words_for
from .words import END, FAIL, NO, PASS, UNFINISHED, YES

SAMPLE_FIELDS = {
    "value": "Value",
    "last_seen": "Last seen working",
    "status": "Failed or suspended",
    "count": "Count",
    "failures": "Number failed",
    "suspensions": "Number suspended",
    "on_test": "Number on test",
    "survivors": "Number still working",
    "lot": "Lot",
    "serial": "Serial number",
    "note": "Notes",
    "stage": "Stage",
}
COUNTS = ("count", "failures", "suspensions")
# To statisticians, a "complete" or "exact" observation is a failure.
SUSPENDED = (END | PASS | words_for("sample_states", "suspended")) - {"p", "e", "complete", "completed"}

_NAMES = header_names("sample_headers")
_ONE_FAILS = {"one_failed": True, "one_suspended": False}
_COUNTED = dict.fromkeys(map(key_of, words_for("sample_header_parts", "counted")), "count") | {
    key: "failures" if meaning in ("failures", "one_failed") else "suspensions"
    for key, (meaning, _) in _NAMES.items()
    # "Number survived" is often the number still at risk.
    if meaning in ("failures", "suspensions", *_ONE_FAILS) and key != "survived"
}
_VALUE_WORDS = words_for("sample_header_parts", "value")
_LABEL = re.compile(any_of("sample_header_parts", "label"))
_MAY_COUNT = re.compile(any_of("sample_header_parts", "counted", "size", "failed", "survived"))
_SURVIVORS = re.compile(any_of("sample_header_parts", "survived"))
_WHOLE = re.compile(r"([0-9]{1,9}|[1-9][0-9]{0,2}(?:[, '][0-9]{3})+)(?:\.0+)?")
_CODES = FAIL | SUSPENDED | YES | NO
_NO_COLUMN = "none"
_Columns = dict[str, list[Cell]]  # by header


def _meaning(header: Header) -> Meaning | None:
    if header.is_percent and "=" not in header.remark and header.key not in _NAMES:
        return None
    if meaning := _NAMES.get(header.key) or _NAMES.get(without_unit(header.name)):
        return ("status", 0) if meaning[0] in _ONE_FAILS else meaning
    if is_last_seen(header):
        return "last_seen", 0
    kinds = kinds_in(header.name)
    if is_found_at(header) or kinds == {"upper"}:  # beside a plain time, "Inspection" may number them
        return "value", 0 if "found" in kinds else 2 if unit_of(header) else 3
    for key in counted_keys(header.name):
        if key in _COUNTED:
            return _COUNTED[key], 1
    field, weakness = header_names("headers").get(header.key, ("", 0))
    if field in ("serial", "note") or (field == "stage" and (not weakness or header.key == "phase")):
        return field, weakness
    if field in ("result", "failure_mode"):
        return "status", 3 + (field == "failure_mode")
    has_unit = unit_of(header) and header.name not in ("s", "d")
    return (
        ("value", 2)
        if has_unit or field == "time" or not _VALUE_WORDS.isdisjoint(header.name.split())
        else None
    )


SAMPLE = Schema(
    {name: label for name, label in SAMPLE_FIELDS.items() if name not in ("on_test", "survivors", "lot")},
    _meaning,
    lambda fields: "value" in fields,
    'No header row was found with "value" and, if needed, "failed or suspended" and "count".',
    bare_column="value",
)


def one_fails_by_header(table: Table) -> bool | None:
    return _ONE_FAILS.get(_NAMES.get(table.header("status").key, ("", 0))[0])


def status_is_failure_mode(table: Table) -> bool:
    return (outcome_meaning(table.header("status")) or ("", 0))[0] == "failure_mode"


def settle_columns(table: Table, options: ReadOptions) -> None:
    """Leave the table with a status and a count, or with the numbers failed and suspended."""
    if "status" in table.cells and status_is_failure_mode(table):
        has_numbers = "failures" in table.cells or "suspensions" in table.cells
        if has_numbers or table.is_empty("status"):
            table.reassign("status", None)
    if "status" in table.cells or "count" in table.cells:
        for name in COUNTS[1:]:
            if name in table.cells and ("status" not in table.cells or name in table.chosen):
                message = 'Beside a count or a status, this is in doubt. Map one to "ignore" with the option "columns".'
                raise Unreadable(message, column=table.title(name))
            if name in table.cells:
                table.reassign(name, None)
    elif "suspensions" in table.cells and "failures" not in table.cells:
        message = 'No column gives the number failed. Add "failures", or give a "status" and a "count".'
        raise Unreadable(message, column=table.title("suspensions"))
    if "count" in table.cells and _is_doubtful_n(table):
        table.reassign("count", None)
    unread = _unread_columns(table)
    if "status" not in table.cells and "failures" not in table.cells:
        _refuse_unread_status(table, unread)
    if "status" not in table.cells and "suspensions" not in table.cells:
        _refuse_unread_survivors(unread)
    _refuse_unread_validity(unread)
    _choose_count(table, unread, options.count_column)


def _unread_columns(table: Table) -> _Columns:
    """All in one walk of the grid, however many they are."""
    unread, wanted = table.unread, set(table.rows)
    if "status" in table.cells:  # a column that begins with words alone then holds no count
        unread = {
            title: at
            for title, at in unread.items()
            if _says_what_is_valid(title) or not all(str(cell)[:1].isalpha() for cell in table.sample(at))
        }
    rows = [cells for number, cells in table.grid.rows() if number in wanted] if unread else []
    return {title: [cells[at] if at < len(cells) else "" for cells in rows] for title, at in unread.items()}


def _is_doubtful_n(table: Table) -> bool:
    """A bare "n" may number the rows, or be the cycles of an S-N curve."""
    if "count" in table.chosen or table.header("count").key != "n":
        return False
    numbers = _whole_numbers(table.cells["count"])
    return (_numbers_the_rows(numbers) and numbers[0] == 1) or min(numbers, default=0) > 1000


def _refuse_unread_status(table: Table, unread: _Columns) -> None:
    """Suspensions under a header that we do not know would all be read as failures."""
    notes = {table.title("note"): table.cells["note"]} if "note" in table.cells else {}
    for title, cells in (unread | notes).items():
        said = {split_remark(cell)[0] for cell in set(cells)} - {""}
        is_coded = said and (said <= _CODES or not said.isdisjoint(FAIL - {"f"}))
        if not said.isdisjoint(UNFINISHED) or (is_coded and title not in notes):
            message = (
                'This may say which units failed. Map it to "status" or "ignore" with the option "columns".'
            )
            raise Unreadable(message, column=title)


def _refuse_unread_survivors(unread: _Columns) -> None:
    for title, cells in unread.items():
        if _SURVIVORS.search(parse_header(title).name) and not all(map(is_blank, cells)):
            message = (
                "These units would not be counted. If they left the test unfailed at the row's value, map the "
                'column to "suspensions" with the option "columns"; if not, give them rows of their own.'
            )
            raise Unreadable(message, column=title)


def _says_what_is_valid(title: str) -> bool:
    return says(title, "valid") or says(title, "invalid")


def _refuse_unread_validity(unread: _Columns) -> None:
    for title, cells in unread.items():
        if _says_what_is_valid(title) and len(set(cells)) > 1:
            message = (
                "Every row would count, whatever this column says. Remove the rows that should not, then map "
                'it to "ignore" with the option "columns".'
            )
            raise Unreadable(message, column=title)


def _whole_numbers(cells: list[Cell]) -> list[int]:
    """The column's numbers, if most of its cells could be counts, and not all are 1."""
    if not any(_WHOLE.fullmatch(str(cell).strip()) for cell in set(cells)):
        return []
    texts = [str(cell).strip() for cell in cells if not is_blank(cell)]
    numbers = [int(re.sub(r"\D", "", match[1])) for match in map(_WHOLE.fullmatch, texts) if match]
    return numbers if 2 * len(numbers) > len(texts) and set(numbers) != {1} else []


def _numbers_the_rows(numbers: list[int]) -> bool:
    return len(numbers) > 2 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _may_count(title: str, numbers: list[int]) -> bool:
    header = parse_header(title)
    if header.name == "n" or _MAY_COUNT.search(header.name):
        return True
    return not (_LABEL.search(header.name) or _meaning(header) or _numbers_the_rows(numbers))


def _choose_count(table: Table, unread: _Columns, answer: str | None) -> None:
    """Ask if a column that is not read as the count might be it. Name any other that holds whole numbers."""
    whole = {}
    for title, cells in unread.items():
        if answer and stage_key(title) == stage_key(answer) and "failures" not in table.cells:
            if "count" in table.cells:
                table.reassign("count", None)
            table.adopt("count", title, cells)
        elif numbers := _whole_numbers(cells):
            whole[title] = numbers
    doubtful = [title for title, numbers in whole.items() if _may_count(title, numbers)]
    if doubtful and answer != _NO_COLUMN and not any(name in table.cells for name in COUNTS):
        choices = [(title, f"{quote(title)} counts the units") for title in doubtful[:10]]
        message = f"In {table.file}, does {quote(doubtful[0])} say how many units each row stands for?"
        table.findings.ask("count_column", message, [*choices, (_NO_COLUMN, "Each row is one unit")])
        raise Unreadable
    for title in whole:
        table.notice(f"the column {quote(title)} holds whole numbers, but was not read as a count.")
