"""Headers that each name a stage and a field: "EVT tested", "EVT failed", "Failures (DVT)"."""

import re
from collections import defaultdict
from functools import lru_cache

from ..grid import Grid
from ..model import stage_key
from .names import is_stage_name
from .rebuild import Part, split
from .sheet import Sheet, listed

_BREAK = re.compile(r"[\s_:()\[\]]+")


def split_by_header(sheet: Sheet) -> list[Grid] | None:
    header = sheet.header
    if "stage" in header.fields or sheet.options.headings == "other":
        return None
    first_rows = [] if header.is_plain else [number for number, _ in sheet.head[:5]]
    for number in dict.fromkeys((sheet.row_above_results or header.row, *first_rows)):
        headers = sheet.texts(number)
        columns: dict[str, dict[int, str]] = defaultdict(dict)
        for at, text in enumerate(headers):
            is_mapped = stage_key(text) in sheet.mapping
            if not is_mapped and (pair := next((p for p in _readings(text) if sheet.field(p[1])), None)):
                columns[pair[0]][at] = pair[1]
        if len(columns) > 1 and all(
            sheet.schema.is_enough(sheet.fields(own.values())) for own in columns.values()
        ):
            shared = {
                at: text for at, text in enumerate(headers) if not any(at in own for own in columns.values())
            }
            if not sheet.schema.is_enough(sheet.fields(shared.values())):
                grid = sheet.noting(f"the columns were read as those of the stages {listed(columns)}.")
                return split(sheet, grid, number, shared, [Part(own, name) for name, own in columns.items()])
    return None


@lru_cache(maxsize=4096)
def _readings(header: str) -> list[tuple[str, str]]:
    """The ways to take the header as a stage and something else."""
    found = []
    for gap in list(_BREAK.finditer(header))[:8]:
        before, after = header[: gap.start()], header[gap.end() :]
        if is_stage_name(before):
            found.append((before, header[gap.start() :].lstrip(" _:-–")))
        if is_stage_name(after):
            found.append((after.rstrip(")]"), before.rstrip(" -–")))
    return found
