"""Find the header row in a grid."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from . import limits
from .grid import Cell, Grid, Row, is_blank
from .headers import Meaning, Vocabulary, parse_header
from .model import stage_key, tidy
from .problems import Unreadable, printable
from .verdicts import is_verdict


@dataclass(frozen=True)
class Schema:
    """The kind of table sought: its fields, its names for them, and which of them make it worth reading."""

    fields: Mapping[str, str]
    meaning: Vocabulary
    is_enough: Callable[[Collection[str]], bool]
    expected: str
    bare_column: str | None = None  # the field of a single column of numbers with no header
    summed: str | None = None  # the field to which the user may map several columns
    explain: Callable[["HeaderRow"], str] = lambda _: ""  # why a table cannot be read, if that is known


@dataclass(frozen=True)
class HeaderRow:
    grid: Grid
    row: int
    headers: list[str]
    meanings: dict[int, Meaning]
    above: list[Row]
    score: tuple[bool, int, int]  # is it enough, fields recognised, cells

    @property
    def fields(self) -> set[str]:
        return {name for name, _ in self.meanings.values()}

    @property
    def is_plain(self) -> bool:
        """Is this beyond doubt the header of a table that can be read?"""
        return self.score[0] and self.score[1] > 1


def find_header(grid: Grid, schema: Schema, mapping: Mapping[str, str]) -> HeaderRow | None:
    """The row that names the most fields. A title may happen to name one."""
    best = None
    above: list[Row] = []
    tall: dict[int, tuple[int, str]] = {}  # column -> last row and text of a header merged downwards
    try:
        for number, cells in islice(filled_rows(grid), limits.MAX_TITLE_ROWS + 1):
            headers = header_texts(cells)
            tall = {position: merged for position, merged in tall.items() if merged[0] >= number}
            for position, (_, text) in tall.items():
                headers += [""] * (position + 1 - len(headers))
                headers[position] = text
            meanings = meanings_of(headers, schema, mapping)
            fields = {name for name, _ in meanings.values()}
            score = (schema.is_enough(fields), len(fields), sum(map(bool, headers)))
            if best is None and schema.bare_column and score[1:] == (0, 1):
                position = headers.index(max(headers))
                is_value = headers[position].lstrip("+-.,<>~ ")[:1].isdigit()
                meanings, score = {position: (schema.bare_column, 0)}, (True, 0, 1)
                best = HeaderRow(
                    grid, number - is_value, [""] * len(headers) if is_value else headers, meanings, [], score
                )
            elif best and best.score[2] >= score[2] and score[1] == 1 and _holds_verdict(headers, meanings):
                pass  # "A, pass" under an unknown header is a record, though "pass" could head a column
            elif best is None or _is_better(score, best.score) or (tall and score[0]):
                # The upper row of a header of two rows is no title.
                titles = [row for row in above if not tall or row is not above[-1]]
                best = HeaderRow(grid, number, headers, meanings, titles, score)
            tall |= {
                at: (grid.merges[number, at], headers[at]) for at in meanings if (number, at) in grid.merges
            }
            if best.is_plain and all(last <= number for last, _ in tall.values()):
                break
            above.append((number, cells))
    except Unreadable:
        pass  # perhaps the wrong delimiter; if not, reading the body meets the fault again
    return best


def header_texts(cells: list[Cell]) -> list[str]:
    return [printable(tidy(str(cell)), 200) for cell in cells[: limits.MAX_COLUMNS + 1]]


def _holds_verdict(cells: list[str], meanings: dict[int, Meaning]) -> bool:
    return any(is_verdict(cells[position]) for position in meanings)


def _is_better(score: tuple[bool, int, int], best: tuple[bool, int, int]) -> bool:
    """Among rows that name no field, the widest is shown as the header, so that the user can map it."""
    if best[:2] == (True, 0) and score[2] > 1:
        return True  # not a single column after all
    return score[:2] > best[:2] if best[1] else score > best


def filled_rows(grid: Grid) -> Iterator[Row]:
    rows = islice(grid.rows(), 100 * limits.MAX_TITLE_ROWS)
    return (row for row in rows if not all(map(is_blank, row[1])))


def meanings_of(headers: list[str], schema: Schema, mapping: Mapping[str, str]) -> dict[int, Meaning]:
    meanings = {}
    for position, text in enumerate(headers):
        if (name := mapping.get(stage_key(text))) and (name == "ignore" or name in schema.fields):
            if name != "ignore":
                meanings[position] = (name, -1)
        elif text and (meaning := schema.meaning(parse_header(text))):
            meanings[position] = meaning
    return meanings
