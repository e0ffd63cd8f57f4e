"""What column headers mean."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache

from .units import UNIT_WORDS
from .vocabulary import any_of, entries, fold, header_names, words_for

FIELDS = {
    "stage": "Stage",
    "result": "Result (pass or fail)",
    "trials": "Trials",
    "successes": "Successes",
    "failures": "Failures",
    "time": "Test time",
    "cumulative_time": "Cumulative test time",
    "event": "Event (failure or end)",
    "time_unit": "Time unit",
    "ended_in_failure": "Ended in failure",
    "date": "Date",
    "serial": "Serial number",
    "lab": "Lab",
    "record_id": "Record id",
    "failure_mode": "Failure mode",
    "note": "Notes",
    "excluded": "Excluded",
    "exclusion_reason": "Exclusion reason",
    "stage_order": "Stage order",
    "starts_baseline": "Starts baseline",
    "product": "Product",
}

MEASURES = ("result", "trials", "successes", "failures", "time", "cumulative_time", "event")

_NAMES = header_names("headers")
SYNONYMS = {
    field: "; ".join(
        ", ".join(name for name, *meaning in entries("headers") if meaning == [field, weakness])
        for weakness in range(4)
    )
    for field in FIELDS
}
YES_NO_HEADERS = frozenset(header_names("flag_headers"))
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_COUNTING = re.compile(r"^(?:number|num|no|nr|n|qty|total|units|tests|trials)(?: of)? | (?:count|qty|units)$")
_CUMULATIVE = re.compile(any_of("header_parts", "cumulative"))
_MULTIPLIER = re.compile(r"00|\b(?:k|x ?10\d*|1e\d|thousands?|millions?|per|each)\b|[千万每]")
_TIME_QUALIFIERS = words_for("header_parts", "on_test", "of") | {"total"}
_CLOCK_FORMATS = {
    "hmm": "h:mm",
    "hhmm": "h:mm",
    "hmmss": "h:mm",
    "hhmmss": "h:mm",
    "mmss": "m:ss",
    "mss": "m:ss",
}


@dataclass(frozen=True)
class Header:
    """A header taken apart: "Test time (min)" has the name "test time", and "min" as remark and unit."""

    name: str
    remark: str
    unit: str | None
    duration: str | None
    is_percent: bool

    @property
    def key(self) -> str:
        return self.name.replace(" ", "")


# A header's field, and how weak a name it is for that field.
Meaning = tuple[str, int]
Vocabulary = Callable[[Header], Meaning | None]


def _spaced(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text))


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    text = fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text))
    remark = " ".join(_BRACKETS.findall(text)).strip()
    name = _spaced(_BRACKETS.sub(" ", text)) or _spaced(remark)
    unit = UNIT_WORDS.get(_spaced(_CUMULATIVE.sub("", remark)).removeprefix("in "))
    *first, last = name.split() or [""]
    if not unit and last in UNIT_WORDS and (first or last not in ("s", "d", "day", "week", "日", "周")):
        unit = UNIT_WORDS[last]
    duration = _CLOCK_FORMATS.get(remark.replace(":", ""))
    return Header(name, remark, unit, duration, bool(re.search("%|percent|pct", text)))


def names_of(synonyms: Mapping[str, str]) -> dict[str, Meaning]:
    return {
        name.replace(" ", ""): (field, weakness)
        for field, text in synonyms.items()
        for weakness, group in enumerate(text.split(";"))
        for name in group.split(",")
        if name.strip()
    }


def without_unit(name: str) -> str:
    return "".join(word for word in name.split() if word not in UNIT_WORDS and word != "in")


def _is_time(name: str) -> bool:
    words = name.split()
    if any(word in UNIT_WORDS for word in words) and all(
        word in UNIT_WORDS or word in _TIME_QUALIFIERS for word in words
    ):
        return sum(word in UNIT_WORDS for word in words) == 1
    return _NAMES.get(without_unit(name), ("", 0))[0] == "time"


def outcome_meaning(header: Header) -> Meaning | None:
    if header.is_percent:
        return None
    if _CUMULATIVE.search(f"{header.name} {header.remark}"):
        is_time = header.key in _NAMES or _is_time(_CUMULATIVE.sub("", header.name))
        is_time = is_time or bool(header.unit and _CUMULATIVE.fullmatch(header.name))
        field = _NAMES.get(header.key, ("time", 0))[0]
        return ("cumulative_time", 0) if is_time and field in ("time", "cumulative_time") else None
    if meaning := _NAMES.get(header.key):
        return ("time", 0) if meaning[0] == "time" and header.unit else meaning
    counted = _NAMES.get(_COUNTING.sub("", header.name).replace(" ", ""))
    if counted and counted[0] in ("trials", "successes", "failures"):
        return counted[0], 0
    # Singular "cycle" or "min" heads an index or a measurement more often than a test time.
    if _is_time(header.name) and header.name not in ("s", "d", "day", "week", "min", "cycle", "日", "周"):
        return "time", 0
    return None


def unit_of(header: Header) -> str | None:
    """The unit that a header of times states, wherever it stands."""
    words = [word for word in header.name.split() if word in UNIT_WORDS]
    if header.unit or words:
        return header.unit or UNIT_WORDS[words[0]]
    return "hours" if header.key in ("betriebsstunden", "累计小时") else None


def has_unknown_unit(header: Header) -> bool:
    """True for "Time (months)" and "Hours (x1000)", but not for "Hours (chamber 2)"."""
    remark = _spaced(_CUMULATIVE.sub("", header.remark)).removeprefix("in ")
    if remark in ("", "total") or remark in UNIT_WORDS or header.duration:
        return False
    return not unit_of(header) or bool(_MULTIPLIER.search(remark))


def has_outcomes(fields: Collection[str]) -> bool:
    return not {"result", "successes", "failures", "event"}.isdisjoint(fields)
