"""Tables of one form side by side, and a header in which a stage spans each group of columns."""

from collections import Counter
from dataclasses import replace
from itertools import groupby, pairwise

from ..grid import Grid
from ..headers import MEASURES
from ..model import stage_key
from .names import Headings, is_summary, read_headings, stage_in
from .rebuild import Part, split
from .sheet import Sheet, listed

_COUNTED = (*MEASURES, "value", "status", "count")


def split_side_by_side(sheet: Sheet) -> list[Grid] | None:
    header = sheet.header
    if len(header.fields) == len(header.meanings) or sheet.row_above_results:
        return None
    blocks = _between_gaps(sheet) or _repeats(sheet)
    if not blocks:
        return None
    headers = sheet.headers_at(header.row)
    shared = {
        at: text
        for at, text in enumerate(headers)
        if at < blocks[0].start or (text and not any(at in b for b in blocks))
    }
    titles = _titles(sheet, blocks)
    own_fields, shared_fields = sheet.fields(headers[at] for at in blocks[0]), sheet.fields(shared.values())
    if "stage" in shared_fields or not (titles or (len(own_fields) > 1 and not shared_fields)):
        return None  # two sets of results of the same units, which must not be added up
    named = list(zip(titles or [""] * len(blocks), blocks, strict=True))
    kept = [(title, block) for title, block in named if not is_summary(title)] or named
    headings = Headings({})
    if titles and "stage" not in own_fields:
        headings = read_headings([title for title, _ in kept], sheet.options)
    notice = f"{len(kept)} tables side by side were read one after another"
    notice += f", as the stages {listed(headings.stages.values())}." if headings.stages else "."
    if len(kept) < len(named):
        notice += f" Left out as a summary: {listed(filter(is_summary, titles))}."
    parts = [Part({at: headers[at] for at in block}, headings.stages.get(title, "")) for title, block in kept]
    return split(sheet, replace(sheet.noting(notice), doubt=headings.doubt), header.row, shared, parts)


def _between_gaps(sheet: Sheet) -> list[range]:
    """The runs of columns between empty ones, if several are tables with the same fields."""
    header = sheet.header
    runs = (
        list(run)
        for is_filled, run in groupby(range(len(header.headers)), lambda at: bool(header.headers[at]))
        if is_filled
    )
    blocks, forms = [], []
    for run in runs:
        form = sorted(header.meanings[at] for at in run if sheet.field(header.headers[at]) in _COUNTED)
        if sheet.schema.is_enough({name for name, _ in form}):
            blocks.append(range(run[0], run[-1] + 1))
            forms.append(form)
    return blocks if len(blocks) > 1 and all(form == forms[0] for form in forms) else []


def _repeats(sheet: Sheet) -> list[range]:
    """The runs of columns that begin at each repeat of a header, if they are alike."""
    keys = [stage_key(text) for text in sheet.header.headers]
    counts = Counter(keys)
    first = next((key for key in keys if key and counts[key] > 1), None)
    starts = [at for at, key in enumerate(keys) if key == first]
    if not starts:
        return []
    end = max(at for at, key in enumerate(keys) if key and counts[key] > 1) + 1
    blocks = [range(start, after) for start, after in pairwise([*starts, end])]
    forms = [sheet.fields(sheet.header.headers[at] for at in block) for block in blocks]
    return blocks if sheet.schema.is_enough(forms[0]) and all(form == forms[0] for form in forms) else []


def _titles(sheet: Sheet, blocks: list[range]) -> list[str]:
    """A title for each block, from a row above that has one over each; of several, one that names stages."""
    rows = []
    for number, _ in reversed(sheet.head):
        if number < sheet.header.row:
            texts = sheet.texts(number)
            over = [list(dict.fromkeys(filter(None, texts[block.start : block.stop]))) for block in blocks]
            titles = [
                " ".join(cells) if cells[:1] and cells[0][-1] in ":：" else ": ".join(cells) for cells in over
            ]
            if all(titles) and len(set(titles)) > 1:
                rows.append(titles)
    return next((titles for titles in rows if stage_in(titles[0])), rows[0] if rows else [])
