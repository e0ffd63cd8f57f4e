"""Cells copied from a spreadsheet, arranged as the grid's columns. Numbers stay text, for the grid to read."""

import csv
import io
from itertools import zip_longest

from django.core.exceptions import ValidationError

from reltrack.programs.models import Product
from reltrack.readers.headers import has_unknown_unit, outcome_meaning, parse_header, unit_of
from reltrack.readers.numbers import split_unit
from reltrack.readers.problems import quote

# These describe a record. Any other column that the readers know would change what counts.
_DETAILS = {None, "date", "serial", "lab", "record_id", "failure_mode", "note"}
_UPLOAD = "Leave that column out, or use Upload results, which reads more layouts."


def read_paste(text: str, product: Product, column: int) -> tuple[list[list[str]], int, list[str]]:
    """The rows, the grid's column at which they start, and the headers of columns that were left out."""
    try:
        lines = list(
            csv.reader(io.StringIO(text.replace("\0", "").rstrip(), newline=""), delimiter="\t", strict=True)
        )
    except csv.Error:
        raise ValidationError("A quotation mark is unclosed or misplaced, or a cell is too long.") from None
    lines = [[cell.strip() for cell in line] for line in lines]
    first, *body = [line for line in lines if any(line)] or [[]]
    fields = [(outcome_meaning(parse_header(cell[:200])) or [None])[0] for cell in first]
    if len(first) > 1 and any(fields[1:]) and not any(cell[:1].isdigit() for cell in first[1:]):
        return _under_headers(first, fields, body, product)
    if any(any(line[3 - column :]) for line in lines):
        raise ValidationError(
            "There are more columns than fit. Copy the header row too, to say which is which."
        )
    return [line[: 3 - column] for line in lines], column, []


def _under_headers(
    headers: list[str], fields: list[str | None], body: list[list[str]], product: Product
) -> tuple[list[list[str]], int, list[str]]:
    size = "time" if product.timed else "trials"
    wanted = {"stage", "time", "failures"} if product.timed else {"stage", "trials", "failures", "successes"}
    if "stage" not in fields and fields[0] is None:
        fields[0] = "stage"
    unit = None
    for header, field in zip(headers, fields, strict=True):
        if field not in wanted | _DETAILS or (field in wanted and fields.count(field) > 1):
            raise ValidationError(f"The grid has no place for {quote(header)}. {_UPLOAD}")
        if field == "time":
            if has_unknown_unit(parse_header(header)):
                raise ValidationError(f"The unit of {quote(header)} is not known. Give {product.time_unit}.")
            unit = unit_of(parse_header(header))
    rows = []
    for line in body:
        if any(line[len(headers) :]):
            raise ValidationError(f"The row {quote(line[0])} has more cells than there are headers.")
        cells = dict(zip_longest(fields, line, fillvalue=""))
        if cells.get("successes"):
            _use_successes(cells)
        if unit not in (None, product.time_unit) and cells["time"] and not split_unit(cells["time"])[1]:
            cells["time"] += f" {unit}"
        rows.append([cells.get(field, "") for field in ("stage", size, "failures")])
    return (
        rows,
        0,
        [header for header, field in zip(headers, fields, strict=True) if header and field not in wanted],
    )


def _use_successes(cells: dict[str | None, str]) -> None:
    """Work out the trials or the failures, whichever is missing."""
    given = [cells.get(field, "") for field in ("trials", "successes", "failures")]
    if not all(cell.isdecimal() and len(cell) < 20 for cell in given if cell):
        raise ValidationError(f"A column of passes needs plain whole numbers in every count. {_UPLOAD}")
    trials, successes, failures = given
    if trials and not failures:
        cells["failures"] = str(int(trials) - int(successes))
    elif failures and not trials:
        cells["trials"] = str(int(successes) + int(failures))
    elif trials and int(trials) != int(successes) + int(failures):
        raise ValidationError(f"{successes} passes and {failures} failures do not make {trials} trials.")
