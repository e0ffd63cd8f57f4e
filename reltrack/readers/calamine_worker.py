"""Read the Excel workbook on standard input, and pickle its sheets to standard output.

This runs as a process of its own, because calamine aborts when a damaged or very sparse workbook makes it
ask for more memory than there is. It imports nothing from reltrack, so that it starts quickly.
"""

import contextlib
import io
import pickle
import sys
from itertools import islice
from typing import Any

TOO_LARGE = 3
HAS_PASSWORD = 4


def _plain(cell: Any) -> Any:
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, int) or (isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15):
        return sys.intern(str(int(cell)))
    return cell


def _sheets(data: bytes, cells_left: int, max_rows: int) -> list[tuple[Any, ...]]:
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    except calamine.PasswordError:
        sys.exit(HAS_PASSWORD)
    sheets = []
    for about in book.sheets_metadata:
        if about.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.start is None or sheet.end is None:
            continue
        height, width = sheet.end[0] + 1, sheet.end[1] + 1
        cells_left -= height * width
        if cells_left < 0 or height > max_rows:
            sys.exit(TOO_LARGE)
        # iter_rows starts at row 1, but at the first column in use.
        rows = ([""] * (width - len(row)) + [_plain(cell) for cell in row] for row in sheet.iter_rows())
        batches = []
        while batch := list(islice(rows, 2000)):
            batches.append(pickle.dumps(batch))
        is_hidden = about.visible != calamine.SheetVisibleEnum.Visible
        sheets.append((about.name, is_hidden, sheet.merged_cell_ranges or [], batches))
    return sheets


def main() -> None:
    max_cells, max_rows, max_memory = map(int, sys.argv[1:])
    with contextlib.suppress(ImportError, ValueError, OSError):  # not on Windows or macOS
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (max_memory, max_memory))
    pickle.dump(_sheets(sys.stdin.buffer.read(), max_cells, max_rows), sys.stdout.buffer)


if __name__ == "__main__":
    main()
