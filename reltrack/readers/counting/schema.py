"""Headers that add a word about counting to a known name: "Tested to date", "Hour meter", "Initial result"."""

from collections.abc import Collection
from functools import lru_cache

from ..grid import is_blank
from ..header_row import HeaderRow, Schema, filled_rows
from ..headers import COUNTS, FIELDS, Header, Meaning, field_of, has_outcomes, outcome_meaning, parse_header
from ..problems import listed, quote
from ..words import STATISTICS, word_of
from .cues import plain, says, without

_WEAK = 5  # weaker than any plain name, which is read in preference


@lru_cache(maxsize=4096)
def _meaning(header: Header) -> Meaning | None:
    if (known := outcome_meaning(header)) or header.is_percent or len(header.name) > 40:
        return known
    name, text = header.name, f"{header.name} {header.remark}"
    if says(text, "running"):
        field = field_of(without(name, "running"))
        if field in (*COUNTS, "time"):
            return "cumulative_time" if field == "time" else field, _WEAK
    if says(name, "failure") and field_of(without(name, "failure", "running", "between", "to")) == "time":
        return "cumulative_time", _WEAK + 1  # see failure_lists.py
    rest = without(name, "meter", "reading", "elapsed")
    if field_of(rest) == "time" or (not rest and says(name, "meter")):
        return "time", _WEAK + 2
    if says(name, "unit_hours") or field_of(without(name, "each")) == "time":
        return "time", _WEAK + says(name, "each")
    if says(name, "failure") and field_of(without(name, "numbering")) == "failures":
        return "failures", _WEAK + 3
    for weakness, cue in enumerate(("first", "relevant"), _WEAK + 1):
        if (field := field_of(without(name, cue))) in ("result", "failures"):
            return field, weakness
    return None


def _is_enough(fields: Collection[str]) -> bool:
    return has_outcomes(fields) or "cumulative_time" in fields


def _explain(found: HeaderRow) -> str:
    sizes = [
        text for text in found.headers if any(field_of(word) == "trials" for word in plain(text).split())
    ]
    if len(set(sizes)) > 1 and sum(says(text, "failure", "success") for text in found.headers) > 1:
        return (
            f"Each row has several sets of counts ({listed(sizes)}). Adding them up could count a unit twice. "
            'Give each set rows of its own, or map one set with the option "columns" and ignore the others.'
        )
    below = next((cells for number, cells in filled_rows(found.grid) if number > found.row), [])
    weakest_first = sorted(found.meanings.items(), key=lambda item: -item[1][1])
    read = {name: at for at, (name, _) in weakest_first}.values()
    others = {
        text: str(cell).strip()
        for at, (text, cell) in enumerate(zip(found.headers, below, strict=False))
        if text and at not in read and (is_blank(cell) or str(cell).strip()[0].isdigit())
    }
    if (
        not found.score[0]
        and sum("/" in cell and cell.replace("/", "", 1).isdecimal() for cell in others.values()) > 1
    ):
        return (
            f"There are counts under each of {listed(others)}. Give each a row of its own, under the headers "
            '"read point" or "test", and "failed/tested".'
        )
    if found.score[0] or not others or found.fields.isdisjoint(("trials", "time")):
        return ""
    for text, cell in others.items():
        if parse_header(text).is_percent or cell.endswith("%") or word_of(text) in STATISTICS:
            return f'{quote(text)} is a rate, which is rounded and so gives no exact count. Add a column "failures".'
    return (
        f'No column is headed "failures". If the numbers under {listed(others)} are failures, such as those of each '
        'mode or read point, map each to "failures" with the option "columns", and they are added up.'
    )


OUTCOMES = Schema(
    FIELDS,
    _meaning,
    _is_enough,
    'No header row was found with "stage, result", "stage, trials, failures", "stage, hours, failures" or '
    '"stage, cumulative hours, event".',
    summed="failures",
    explain=_explain,
)
