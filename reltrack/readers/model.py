"""What goes into a reading, and what comes out."""

import dataclasses
import datetime
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class ReadOptions:
    """What is known of the product, and the answers to questions. None means "not said"."""

    kind: str | None = None
    stage: str | None = None
    time_unit: str | None = None
    columns: Mapping[str, str] | None = None
    sheet: str | None = None
    one_means: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    duration: str | None = None
    blank_stage: str | None = None
    totals: str | None = None
    copies: str | None = None
    times: str | None = None
    clock: str | None = None
    clock_of: str | None = None
    clock_start: str | None = None
    trial: str | None = None
    time_is: str | None = None
    stage_order: str | None = None  # names as `join_stages` writes them, or a key of STAGE_ORDERS
    counts_are: str | None = None
    repeated: str | None = None
    time_per: str | None = None
    meter_start: str | None = None
    quantity: str | None = None
    count_from: str | None = None  # a header, or "*" for all of the rival columns
    invalid: str | None = None
    blank_failures: str | None = None
    stopped: str | None = None
    clock_end: str | None = None
    headings: str | None = None
    result_columns: str | None = None
    struck_rows: str | None = None
    hidden_rows: str | None = None
    meanings: str | None = None  # such as "amber=fail; green=pass"
    ratio: str | None = None
    same_name: str | None = None
    count_column: str | None = None  # of a sample: a header, or "none"
    found_at: str | None = None  # of a sample: whether its failures were found at inspections
    read_counts: str | None = None  # of a sample's read points
    time_from: str | None = None  # a header


# The options that take one of a fixed set of answers: value -> label.
CHOICES: dict[str, dict[str, str]] = {
    "kind": {"pass_fail": "Pass/fail trials", "timed": "Test time and failures"},
    "one_means": {"pass": "1 (or yes) is a pass", "fail": "1 (or yes) is a failure"},
    "date_order": {"dmy": "Day first (31/12/2026)", "mdy": "Month first (12/31/2026)"},
    "decimal": {"point": "Decimal point (1,234.5)", "comma": "Decimal comma (1.234,5)"},
    "duration": {"h:mm": "Hours and minutes", "m:ss": "Minutes and seconds"},
    "blank_stage": {"above": "The stage named above them", "chosen": "The stage that I choose"},
    "totals": {"skip": "It is a totals row: leave it out", "keep": "It is a test record: count it"},
    "copies": {"once": "They are copies: count them once", "each": "They are separate tests: count each"},
    "times": {"cumulative": "Readings of a running clock", "per_run": "The length of each run"},
    "clock": {"continuous": "It runs on from stage to stage", "per_stage": "It restarts in each stage"},
    "clock_of": {"test": "One clock for the whole test", "serial": "Each unit has its own clock"},
    "trial": {
        "row": "Each row is one trial",
        "unit": "Each unit is one trial, failed if any of its rows failed",
    },
    "time_is": {"duration": "The length of each run", "reading": "Readings of a meter or a running clock"},
    "counts_are": {
        "separate": "Each row has counts of its own",
        "to_date": "Totals so far in the stage",
        "overall": "Totals so far, running on from stage to stage",
        "numbers": "They number the failures: one failure a row",
    },
    "repeated": {
        "once": "One test, written on several rows: count it once",
        "each": "Separate tests: count each",
    },
    "time_per": {"unit": "Each unit ran that long", "all": "It is the time of all units together"},
    "meter_start": {"zero": "The test began at zero", "first": "The test began at each unit's first reading"},
    "quantity": {"units": "It counts the units on the row", "ignore": "Each row is one trial"},
    "invalid": {"exclude": "Keep them as excluded records", "count": "Count them"},
    "blank_failures": {"none": "There were no failures", "unknown": "Not known yet: leave those rows out"},
    "stopped": {"at_last": "At the last failure", "later": "Later: I will give the clock's reading"},
    "headings": {"stages": "They are stages", "other": "They are not stages: count the rows together"},
    "result_columns": {
        "stages": "Each column is a stage",
        "unit": "Each row is one trial, failed if any column failed",
        "trials": "Each cell is a trial of its own",
    },
    "struck_rows": {"skip": "They were withdrawn: leave them out", "keep": "They are results: count them"},
    "hidden_rows": {"keep": "Count hidden and filtered rows", "skip": "Leave hidden and filtered rows out"},
    "ratio": {
        "failed": "Failed, out of those tested",
        "passed": "Passed, out of those tested",
        "passed_failed": "Passed, then failed",
    },
    "found_at": {
        "inspection": "They were found at inspections, and failed since the one before",
        "exact": "They failed at exactly these times",
    },
    "read_counts": {
        "new": "Each counts the units newly found failed",
        "cumulative": "Each counts all that had failed so far",
    },
    "same_name": {
        "reruns": "They are attempts at one test: the earlier ones failed",
        "tests": "They are separate tests: each has its own result",
    },
}
STAGE_ORDERS = {
    "names": "As the names imply",
    "dates": "By their earliest dates",
    "rows": "As the file lists them",
    "reversed": "The file lists the newest first",
}


@dataclass(frozen=True)
class Question:
    """What the file cannot settle. `option` is a field of ReadOptions; no `choices` means free text."""

    option: str
    message: str
    choices: list[tuple[str, str]]
    chosen: str | None = None  # in `Reading.changeable`, the value by which the file was read


@dataclass(slots=True)
class ReadRecord:
    """One test record. `ended_in_failure` says that the failures came at the end of `time`."""

    stage: str
    trials: int | None
    time: Decimal | None
    failures: int
    ended_in_failure: bool = False
    date: datetime.date | None = None
    lab: str = ""
    serial: str = ""
    record_id: str = ""
    failure_mode: str = ""
    note: str = ""
    excluded: bool = False
    exclusion_reason: str = ""
    file: str = ""
    row: int = 0

    @property
    def reading(self) -> Decimal:
        """`time`, where it is known to be given."""
        return self.time or Decimal(0)


Record = ReadRecord  # its name in 0.1.0


@dataclass(frozen=True)
class Column:
    """A column of a table, and the field that it was read as (None: not read)."""

    header: str
    field: str | None
    examples: list[str]


@dataclass(frozen=True)
class Reading:
    """The records of one upload. `stages` is in the order in which new stages are to be created."""

    kind: str
    time_unit: str | None
    layout: str
    records: list[ReadRecord]
    stages: list[str]
    columns: list[Column] = dataclasses.field(default_factory=list)
    notices: list[str] = dataclasses.field(default_factory=list)
    baselines: set[str] = dataclasses.field(default_factory=set)
    clock_of: str | None = None  # Of a failure log: "test" for one clock, "serial" for each unit's own.
    counted: str = ""  # how the rows were counted, in a sentence
    changeable: list[Question] = dataclasses.field(default_factory=list)  # the other ways to count them
    order_is_doubtful: bool = False  # the stages' names hint at another, and only a notice says so


_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


def tidy(text: str) -> str:
    """The text without stray or invisible spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def stage_key(name: str) -> str:
    """Equal for stage names that differ only by letter case, stray spaces or full-width letters."""
    return unicodedata.normalize("NFC", tidy(name).translate(_FULL_WIDTH).casefold())
