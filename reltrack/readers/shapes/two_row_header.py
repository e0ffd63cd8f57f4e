"""A header of two rows, in which an upper cell spans the columns below it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, zip_longest

from ..grid import Grid, Row
from ..headers import MEASURES
from .names import stage_in
from .sheet import Sheet, count_filled, is_number

_COUNTS = ("trials", "successes", "failures", "result")
Pair = tuple[str, str]


def join_header_rows(sheet: Sheet) -> list[Grid] | None:
    row = sheet.header.row
    if any(top == row - 1 for top, _ in sheet.grid.merges) and sheet.header.is_plain:
        return None  # the merged cells have said which headers span both rows
    if sheet.row_above_results:
        return None
    for top in (row - 1, row):
        pairs = list(zip_longest(sheet.texts(top), sheet.texts(top + 1), fillvalue=""))
        if _is_header(sheet, top, pairs):
            return [_joined(sheet, top, pairs)]
    return None


def _is_header(sheet: Sheet, top: int, pairs: list[Pair]) -> bool:
    if not any(lower for _, lower in pairs) or _is_title_or_record(sheet, pairs):
        return False
    # The columns that only the upper row names, and that have cells.
    tall = [
        upper
        for at, (upper, lower) in enumerate(pairs)
        if upper and lower in ("", upper) and count_filled(sheet.column(at, top + 1))
    ]
    spans = _spans(sheet, pairs)
    if top == sheet.header.row:
        return spans and (bool(tall) or not sheet.header.is_plain)
    is_wrapped = sum(bool(upper and lower) for upper, lower in pairs) > 1
    return (spans or is_wrapped) and bool(sheet.fields(tall))


def _is_title_or_record(sheet: Sheet, pairs: list[Pair]) -> bool:
    """Does either row hold a value, as "Date, 2026-03-04" and "Stage, EVT" do?"""
    uppers = [upper for upper, _ in pairs]
    if "stage" in sheet.fields(uppers) and any(map(stage_in, uppers)):
        return True
    texts = (text for pair in pairs for text in pair)
    return any(text.endswith((":", "：")) or (is_number(text) and not stage_in(text)) for text in texts)


def _spans(sheet: Sheet, pairs: list[Pair]) -> bool:
    """Does an upper cell reach over to the right, to what can be a header?"""
    return any(
        left_lower
        and lower
        and upper in ("", left)
        and (sheet.field(lower) or stage_in(lower) or sheet.field(left) == "failures")
        for (left, left_lower), (upper, lower) in pairwise(pairs)
    )


def _joined(sheet: Sheet, top: int, pairs: list[Pair]) -> Grid:
    headers, span = [], ""
    kinds = {}  # of failure, such as "Seal" and "Motor" under "Failures"
    for upper, lower in pairs:
        span = (upper or span) if lower else ""
        headers.append(_name(sheet, span, lower) if span and lower != span else lower or upper)
        if sheet.field(span) == "failures" and not sheet.field(headers[-1]):
            kinds[len(headers) - 1] = f"{span} ({lower})"
    if "failures" not in sheet.fields(headers):  # with no total among them, the user is asked which count
        headers = [kinds.get(at, header) for at, header in enumerate(headers)]

    def rows() -> Iterator[Row]:
        for number, cells in sheet.grid.rows():
            if number != top:
                yield number, [*headers] if number == top + 1 else cells

    merges = {place: end for place, end in sheet.grid.merges.items() if place[0] > top + 1}
    return replace(
        sheet.noting(f"rows {top} and {top + 1} were read as one header."), rows=rows, merges=merges
    )


def _name(sheet: Sheet, upper: str, lower: str) -> str:
    for joined in (f"{upper} {lower}", f"{lower} {upper}"):
        if sheet.field(joined) in MEASURES:
            return joined
    if sheet.field(lower) in _COUNTS:
        return f"{lower} ({upper})"  # "Initial" or "To date" bears on the count
    return lower if sheet.field(lower) else f"{upper} {lower}"
