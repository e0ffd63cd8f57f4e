"""Headers that add a word about counting to a known name: "Tested to date", "Hour meter", "Initial result"."""

from collections.abc import Collection
from functools import lru_cache

from ..header_row import Schema
from ..headers import FIELDS, Header, Meaning, has_outcomes, outcome_meaning, parse_header
from .cues import says, without

_WEAK = 5  # weaker than any plain name, which is read in preference
_COUNTS = ("trials", "successes", "failures")


def _field(name: str) -> str:
    return (outcome_meaning(parse_header(name)) or ("", 0))[0]


@lru_cache(maxsize=4096)
def _meaning(header: Header) -> Meaning | None:
    if (known := outcome_meaning(header)) or header.is_percent or len(header.name) > 40:
        return known
    name, text = header.name, f"{header.name} {header.remark}"
    if says(text, "running"):
        field = _field(without(name, "running"))
        if field in (*_COUNTS, "time"):
            return "cumulative_time" if field == "time" else field, _WEAK
    if says(name, "failure") and _field(without(name, "failure", "running", "between", "to")) == "time":
        return "cumulative_time", _WEAK + 1  # see failure_lists.py
    rest = without(name, "meter", "reading", "elapsed")
    if _field(rest) == "time" or (not rest and says(name, "meter")):
        return "time", _WEAK + 2
    if says(name, "unit_hours") or _field(without(name, "each")) == "time":
        return "time", _WEAK + says(name, "each")
    if says(name, "failure") and _field(without(name, "numbering")) == "failures":
        return "failures", _WEAK + 3
    for weakness, cue in enumerate(("first", "relevant"), _WEAK + 1):
        if (field := _field(without(name, cue))) in ("result", "failures"):
            return field, weakness
    return None


def _is_enough(fields: Collection[str]) -> bool:
    return has_outcomes(fields) or "cumulative_time" in fields


OUTCOMES = Schema(
    FIELDS,
    _meaning,
    _is_enough,
    'No header row was found with "stage, result", "stage, trials, failures", "stage, hours, failures" or '
    '"stage, cumulative hours, event".',
)
