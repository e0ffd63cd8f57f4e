from contextlib import suppress
from itertools import zip_longest
from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from reltrack.database import snapshot
from reltrack.entry.grid import Grid
from reltrack.entry.paste import read_paste
from reltrack.entry.rows import COLUMNS, Row
from reltrack.programs import writes
from reltrack.programs.choices import Role
from reltrack.programs.views.context import product_context
from reltrack.web.forms import AmountField, FractionField

MOST_ROWS = 150  # With their answers, they stay under Django's limit of 1,000 fields in a form.
LISTED_STAGES, SPARE_ROWS = 30, 4
TOO_MANY = f"The grid takes {MOST_ROWS} rows at a time. For more, use Upload results."


@require_http_methods(["GET", "HEAD", "POST"])
def type_results(request: HttpRequest, pk: int) -> HttpResponse:
    data = request.POST
    rows, paste = _typed_rows(data), data.get("paste", "")
    with snapshot():
        context = product_context(request, pk, Role.LAB, tab="grid")
        product, may_reorder = context["product"], context["can_manage"]
        opened_at = _number(data, "opened_at") if request.method == "POST" else product.revision
        grid = Grid(product, opened_at)
    if request.method != "POST":
        rows = [_row([name]) for name in grid.order[-LISTED_STAGES:]]
    elif paste.strip() or "check" in data:
        context |= _place_paste(paste, rows, grid, data) if paste.strip() else {}
        grid.check(rows, data, may_reorder=may_reorder)
    else:
        with suppress(ValidationError), writes.writing(request.user, product, Role.LAB) as write:
            # Read again under the lock, where a second click sees what the first one stored.
            grid = Grid(write.product or product, opened_at)
            is_sound = grid.check(rows, data, may_reorder=may_reorder)
            if grid.was_saved_by(request.user):
                messages.info(request, "Those rows are saved. They were sent twice, and count once.")
                return redirect(product)
            if is_sound:
                grid.save(request.user)
                messages.success(request, grid.summary())
                return redirect(product)
        context["refused"] = True
    return render(request, "entry/grid.html", context | _shown(grid, rows))


@require_safe
def reading(request: HttpRequest) -> HttpResponse:
    """How a form's field would read this text, for reading.js."""
    field = FractionField(one_is_all="one_is_all" in request.GET) if "share" in request.GET else AmountField()
    read = field.reading(request.GET.get("text", ""))
    return HttpResponse(read and f"Read as {read}", content_type="text/plain")


def _row(cells: Any) -> Row:
    return Row(dict(zip_longest(COLUMNS, (cell.replace("\0", "").strip() for cell in cells), fillvalue="")))


def _typed_rows(data: QueryDict) -> list[Row]:
    rows = [_row(cells) for cells in zip_longest(*map(data.getlist, COLUMNS), fillvalue="")]
    if len(rows) > MOST_ROWS:
        raise BadRequest(TOO_MANY)
    return rows


def _number(data: QueryDict, name: str) -> int:
    text = data.get(name) or "0"
    if not (text.isdecimal() and len(text) < 18):
        raise BadRequest(f"{name} must be a whole number.")
    return int(text)


def _place_paste(text: str, rows: list[Row], grid: Grid, data: QueryDict) -> dict[str, Any]:
    """Whole rows go below what was typed. Counts alone go where the cursor was, as in a spreadsheet."""
    try:
        lines, column, left_out = read_paste(text, grid.product, min(_number(data, "at_column"), 2))
        kept = rows if column else [row for row in rows if not grid.is_idle(row)]
        start = _number(data, "at_row") if column else len(kept)
        if start + len(lines) > MOST_ROWS:
            raise ValidationError(TOO_MANY)
    except ValidationError as error:
        return {"paste": text, "paste_error": error.messages[0]}
    rows[:] = kept + [Row() for _ in range(start + len(lines) - len(kept))]
    for row, line in zip(rows[start:], lines, strict=False):
        row.cells |= dict(zip(COLUMNS[column:], line, strict=False))
    return {"pasted": True, "left_out": left_out}


def _shown(grid: Grid, rows: list[Row]) -> dict[str, Any]:
    while rows and not any(rows[-1].cells.values()):
        rows.pop()
    holdings = {key: grid.holding(stage) for key, stage in grid.stored.items()}
    for row in rows:
        row.effect = row.effect or holdings.get(row.key, "New stage" if row.key else "")
    return {
        "title": "Type results",
        "grid": grid,
        "rows": rows + [Row() for _ in range(min(SPARE_ROWS, MOST_ROWS - len(rows)))],
        "holdings": holdings,
        "most_rows": MOST_ROWS,
    }
