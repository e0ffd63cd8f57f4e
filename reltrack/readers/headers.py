"""What column headers mean."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import lru_cache

from .units import UNIT_WORDS
from .vocabulary import any_of, cell_words, fold, header_names, words_for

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

COUNTS = ("trials", "successes", "failures")
TIMES = ("time", "cumulative_time")
MEASURES = ("result", *COUNTS, *TIMES, "event")

_NAMES = header_names("headers")
YES_NO_HEADERS = frozenset(header_names("flag_headers"))
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_OF = any_of("header_parts", "of")
_COUNTING = re.compile(rf"^{any_of('header_parts', 'number_of')}(?: {_OF})? | (?:count|qty|units)$")
_MULTIPLE = re.compile(
    rf"(?:{_OF} )?(?<![^ ])({any_of('multiples', *set(cell_words('multiples').values()))})(?![^ ])(?: {_OF})?"
)
_CUMULATIVE = re.compile(any_of("header_parts", "cumulative"))
_MULTIPLIER = re.compile(
    rf"00|\b(?:x ?10\d*|10 ?\d|1e\d|m)\b|[千万]|{_MULTIPLE.pattern}|{any_of('header_parts', 'per')}"
)
_OF_WORDS = words_for("header_parts", "of")
_TIME_QUALIFIERS = words_for("header_parts", "on_test") | _OF_WORDS | {"total"}
# Alone, these head an index or the time of day more often than they name a unit.
_NO_UNIT_ALONE = ("s", "d", "day", "week", "日", "周", "週", "回", "時間")
_PLURAL = re.compile(r"\b(hour|hr|minute|min|day|week|cycle|mile)\(s\)")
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


def _unit_text(remark: str) -> str:
    words = _spaced(_CUMULATIVE.sub("", remark)).split()
    return " ".join(word for word in words if word not in _OF_WORDS)


def _last_unit(name: str) -> str | None:
    *first, last = name.split() or [""]
    is_suspension = last == "s" and first[-1:] in (["f"], ["or"])  # "Time to F or S"
    return None if is_suspension else UNIT_WORDS.get(last)


def _with_multiple_joined(name: str, remark: str) -> tuple[str, str]:
    """Make one unit of "Cycles (thousands)" and "Thousands of cycles", as in "kcycles"."""
    multiple = _MULTIPLE.fullmatch(remark) or _MULTIPLE.search(name)
    words = _MULTIPLE.sub(" ", name).split()
    if multiple and not UNIT_WORDS.get(_unit_text(remark)):
        for at, word in enumerate(words):
            if word in UNIT_WORDS and UNIT_WORDS.get(multiple[1] + word, "").endswith(f" {UNIT_WORDS[word]}"):
                words[at] = multiple[1] + word
                return " ".join(words), "" if multiple[0] == remark else remark
    return name, remark


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    text = fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text))
    text = _PLURAL.sub(r"\1s", text)
    remark = " ".join(_BRACKETS.findall(text)).strip()
    name = _spaced(_BRACKETS.sub(" ", text)) or _spaced(remark)
    name, remark = _with_multiple_joined(name, remark)
    unit = UNIT_WORDS.get(_unit_text(remark))
    if not unit and name not in _NO_UNIT_ALONE:
        unit = _last_unit(name)
    duration = _CLOCK_FORMATS.get(remark.replace(":", ""))
    return Header(name, remark, unit, duration, bool(re.search("%|percent|pct", text)))


def without_unit(name: str) -> str:
    """The key of "Laufzeit in h" or "strength_s" without its unit."""
    words = name.split()
    kept = (
        word
        for word, next_ in zip(words, [*words[1:], ""], strict=False)
        if word not in _OF_WORDS or next_ not in UNIT_WORDS
    )
    return "".join(word for word in kept if word not in UNIT_WORDS)


def counted_keys(name: str) -> list[str]:
    """The keys of what "Number of failures" or "Nombre d'essais" counts; none if it does not count."""
    rest, found = _COUNTING.subn("", name)
    key = rest.replace(" ", "")
    return [key, key.removeprefix("d")] if found else []


def _share_of_trials(name: str) -> Meaning | None:
    """As in "Failed/Tested", above cells such as 2/30."""
    first, _, rest = name.partition(" ")
    field = _NAMES.get(first, ("", 0))[0]
    is_of_trials = rest == "ss" or _NAMES.get(rest.replace(" ", ""), ("", 0))[0] == "trials"
    return (field, 1) if is_of_trials and field in ("successes", "failures") else None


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
        return ("cumulative_time", 0) if is_time and field in TIMES else None
    if meaning := _NAMES.get(header.key):
        return ("time", 0) if meaning[0] == "time" and header.unit else meaning
    for key in counted_keys(header.name):
        if (field := _NAMES.get(key, ("", 0))[0]) in COUNTS:
            return field, 0
    # Singular "cycle" or "min" heads an index or a measurement more often than a test time.
    if _is_time(header.name) and header.name not in (*_NO_UNIT_ALONE, "min", "cycle"):
        return "time", 0
    if any(UNIT_WORDS.get(key) in ("hours", "cycles") for key in counted_keys(header.name)):
        return "time", 1
    return _share_of_trials(header.name)


def field_of(text: str) -> str:
    return (outcome_meaning(parse_header(text)) or ("", 0))[0]


def unit_of(header: Header) -> str | None:
    """The unit that a header of times states, wherever it stands."""
    if header.unit or header.name == "時間":  # both "hours" and "time"
        return header.unit
    words = _CUMULATIVE.sub(" ", header.name).split()
    stated = (word for word in words if word not in ("s", "d") or len(words) == 1)
    return next(filter(None, map(UNIT_WORDS.get, stated)), None)


def has_unknown_unit(header: Header) -> bool:
    """True for "Time (months)" and "Hours (x1000)", but not for "Hours (chamber 2)"."""
    remark = _unit_text(header.remark)
    if remark in ("", "total") or remark in UNIT_WORDS or header.duration:
        return False
    return not unit_of(header) or bool(_MULTIPLIER.search(remark))


def has_outcomes(fields: Collection[str]) -> bool:
    has_modes = "failure_mode" in fields and "time" in fields  # see cells.py
    return has_modes or not {"result", "successes", "failures", "event"}.isdisjoint(fields)
