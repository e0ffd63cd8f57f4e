"""`reltrack assess`: a lab's files in, their assessment out. It needs no database and no settings."""

import argparse
import json
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import TextIO

from estimation import ALL_METHODS
from reltrack.assessments import wording
from reltrack.assessments.compute import assess
from reltrack.assessments.inputs import Settings, StageTotals
from reltrack.assessments.result import AssessmentResult, size_of
from reltrack.assessments.shown import shown_stages
from reltrack.formatting import amount
from reltrack.programs.rules import MAX_TIME, stored_time
from reltrack.readers import (
    FIELDS,
    MAX_UPLOAD_BYTES,
    ReadError,
    Reading,
    ReadOptions,
    read_files,
    shared_rows,
)
from reltrack.readers.model import CHOICES

_FREE_TEXT = {
    "stage": ("NAME", "the stage of records that name none, such as a station's reports"),
    "time_unit": ("UNIT", "the unit of the results, and of times that state none (default hours)"),
    "stage_order": ("ORDER", "the stages, oldest first, as EVT,DVT; or names, dates, rows or reversed"),
    "sheet": ("NAME", "the workbook's sheet, or * for all"),
    "encoding": ("NAME", "such as utf-8 or gb18030"),
    "clock_start": ("TIME", "in a failure log, the clock's reading when the log begins"),
}
_OPTION_IN_MESSAGE = re.compile(r'(?<=option )"(\w+)"')
_PLAIN_MARKS = str.maketrans({"“": '"', "”": '"', "…": "..."})


def main(argv: Sequence[str]) -> int:
    try:
        arguments = _parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        options = {field.name: getattr(arguments, field.name) for field in fields(ReadOptions)}
        options["columns"] = dict(arguments.columns)
        reading = read_files(_load(arguments.files), ReadOptions(**options))
        reading = _counted_once(reading, arguments.copies)
        result = assess(_settings(arguments, reading), _totals(reading, closed=arguments.closed))
    except ReadError as error:
        _write(sys.stderr, _OPTION_IN_MESSAGE.sub(lambda match: _flag(match[1]), str(error)))
        return 2
    except ValueError as error:
        _write(sys.stderr, str(error))
        return 2
    for notice in reading.notices:
        _write(sys.stderr, f"Note: {notice}")
    if arguments.json:
        stored_only = {"stale": False, "error": None, "revision": None, "computed_at": None}
        _write(sys.stdout, json.dumps({**stored_only, **result}, indent=2, allow_nan=False))
    else:
        _write(sys.stdout, "\n".join(map(_printable, _text(result, reading))))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="reltrack assess",
        description="Read a lab's files and print their assessment. Nothing is stored.",
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="a table, a station's report or a zip; - is standard input")
    add("--json", action="store_true", help="print the assessment as the API gives it")
    add("--confidence", type=number, default=0.9, metavar="C", help="one-sided, 0.5 to 0.9999 (default 0.9)")
    add("--method", choices=ALL_METHODS, default="lexicographic", help="sequential may be read at any time")
    add("--closed", action="store_true", help="testing has ended, at sizes that the results did not decide")
    add("--requirement", type=number, metavar="R", help="a reliability such as 0.95, or an MTBF")
    add("--mission-time", type=number, metavar="T", help="also give the reliability over a mission this long")
    add = parser.add_argument_group("how to read the files; what they leave open is asked").add_argument
    add(
        "--columns",
        type=_column,
        nargs=1,
        action="extend",
        default=[],
        metavar="HEADER=FIELD",
        help=f"read a column as {', '.join(FIELDS)} or ignore; repeat it for each column",
    )
    for name in (field.name for field in fields(ReadOptions) if field.name != "columns"):
        if name in CHOICES:
            meanings = "; ".join(f"{value}: {label}" for value, label in CHOICES[name].items())
            add(_flag(name), choices=list(CHOICES[name]), help=meanings)
        else:
            metavar, meaning = _FREE_TEXT.get(name, ("VALUE", None))
            add(_flag(name), metavar=metavar, help=meaning)
    return parser


def _flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def number(text: str) -> float:
    return float(f"{text[:-1]}e-2") if text.endswith("%") else float(text)


def _column(text: str) -> tuple[str, str]:
    header, _, field = text.rpartition("=")
    if not header:
        raise argparse.ArgumentTypeError(f"give HEADER=FIELD, such as Verdict=result, not {text!r}")
    return header, field


def _load(paths: Sequence[str]) -> list[tuple[str, bytes]]:
    files, room = [], MAX_UPLOAD_BYTES
    for path in paths:
        try:
            if path == "-":
                data = sys.stdin.buffer.read(room + 1)
            else:
                with Path(path).open("rb") as file:
                    data = file.read(room + 1)
        except OSError as error:
            raise ValueError(f"Cannot read {path}: {error.strerror}.") from None
        if (room := room - len(data)) < 0:
            raise ValueError(f"The files are larger than {MAX_UPLOAD_BYTES // 10**6} MB.")
        files.append(("standard input" if path == "-" else path, data))
    return files


def _counted_once(reading: Reading, copies: str | None) -> Reading:
    shared = shared_rows.shared_rows(reading.records, reading.layout)
    if not shared or copies == "each":
        return reading
    if not copies:
        raise ValueError(
            f"{shared_rows.describe(shared)} Say how to count them with --copies (once or each)."
        )
    return replace(reading, records=shared_rows.without(reading.records, shared))


def _settings(arguments: argparse.Namespace, reading: Reading) -> Settings:
    timed = reading.kind == "timed"
    confidence, requirement, mission = arguments.confidence, arguments.requirement, arguments.mission_time
    if not 0.5 <= confidence <= 0.9999:
        raise ValueError(f"--confidence must be from 0.5 to 0.9999 (0.9 means 90%), not {confidence:g}.")
    if requirement is not None and not 0 < requirement < (MAX_TIME if timed else 1):
        wanted = "an MTBF above 0" if timed else "a reliability above 0 and below 1 (0.95 means 95%)"
        raise ValueError(f"--requirement must be {wanted}, not {requirement:g}.")
    if mission is not None and not timed:
        raise ValueError("--mission-time needs test time, but these are pass/fail trials.")
    if mission is not None and not 0 < mission <= MAX_TIME:
        raise ValueError(f"--mission-time must be above 0 and at most {MAX_TIME:,}, not {mission:g}.")
    return Settings(
        reading.kind, confidence, arguments.method, requirement, mission, reading.time_unit or "hours"
    )


def _totals(reading: Reading, *, closed: bool) -> list[StageTotals]:
    stages = {
        name: StageTotals(
            name,
            starts_baseline=name in reading.baselines,
            closed=closed,
            stopped_on_results=False if closed else None,
        )
        for name in reading.stages
    }
    for record in reading.records:
        time = record.time and stored_time(record.time)  # As the app would hold it, so that ties agree.
        stages[record.stage].add(
            record.trials, time, record.failures, excluded=record.excluded, on=record.date
        )
    return list(stages.values())


def _text(result: AssessmentResult, reading: Reading) -> Iterator[str]:
    yield result["summary"]
    if result["requirement"] is not None:
        yield f"Status: {wording.STATUSES[result['status']]}."
        if step := result["next_step"]:
            yield f"Next step: {step['sentence']}"
    if result["status"] == "on_course":
        yield "Add --closed if testing has ended, at a size that the results did not decide."
    yield from (f"Warning: {warning}" for warning in result["warnings"])
    yield from filter(None, [result["regression"], *result["notes"]])
    rows = [
        ["stage", result["time_unit"] or "trials", "failures", "estimate", "lower limit", "classical limit"]
    ]
    for stage in shown_stages(result):
        limits = [stage["lower_limit"], stage["classical_lower_limit"]]
        figures = ["-" if limit is None else wording.limit(limit, result) for limit in limits]
        estimate = "-" if limits[0] is None else wording.estimate(stage["estimate"], result)
        rows.append([stage["name"], amount(size_of(stage)), f"{stage['failures']:,}", estimate, *figures])
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    yield ""
    for name, *cells in rows:
        yield "  ".join([name.ljust(first), *map(str.rjust, cells, widths)])
    yield ""
    yield from wording.table_notes(result)
    yield f"Counted: {reading.counted}"
    if len(reading.stages) > 1:
        yield f"Stage order, oldest first: {', '.join(reading.stages)}. Change it with --stage-order."
    yield f"Method: {result['method']}. Each stage's limit uses that stage and those before it."


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def _write(stream: TextIO, text: str) -> None:
    """What the console cannot show is escaped, not an error."""
    encoding = stream.encoding or "utf-8"
    if not encoding.lower().startswith("utf"):
        text = text.translate(_PLAIN_MARKS)
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream)
