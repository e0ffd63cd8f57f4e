"""Read an upload of outcomes: all of its files, or none."""

from collections.abc import Sequence

from .delimited import delimited_grids
from .encodings import to_utf8
from .failure_log import to_gaps
from .layouts import KINDS
from .model import Reading, ReadOptions, Record
from .options import checked_options
from .outcomes import OUTCOMES, OutcomeTable
from .problems import Findings, Unreadable, quote
from .stages import Stages
from .table import find_tables


def read_files(files: Sequence[tuple[str, bytes]], options: ReadOptions = ReadOptions()) -> Reading:  # noqa: B008
    """Read (name, content) pairs into records. Raises ReadError, and nothing else, if any cannot be read."""
    findings = Findings()
    options = checked_options(options, findings)
    stages = Stages(options, findings)
    records: list[Record] = []
    events: list[Record] = []
    layouts: dict[str, str] = {}
    time_unit = options.time_unit
    for name, data in files:
        try:
            grids = delimited_grids(to_utf8(name, data, options.encoding, findings))
            for table in find_tables(name, grids, OUTCOMES, options, findings):
                outcomes = OutcomeTable(table, stages, options, time_unit)
                time_unit = time_unit or outcomes.time_unit
                layouts.setdefault(outcomes.layout, name)
                (events if outcomes.layout == "failure_log" else records).extend(outcomes.records())
        except Unreadable as error:
            findings.unreadable(name, error)
    kinds = {KINDS[layout]: name for layout, name in layouts.items()}
    if len(kinds) > 1:
        findings.refuse(
            kinds["timed"], f"This file has test time, but {kinds['pass_fail']} has pass/fail trials."
        )
    _check_ids([*records, *events], findings)
    findings.raise_if_any()
    if events:
        records += to_gaps(events, stages, options, findings)
        findings.raise_if_any()
    if not records and not stages.names:
        findings.refuse(next(iter(layouts.values()), ""), "There are no records to import.")
    if excluded := sum(record.excluded for record in records):
        findings.notices.append(f"{excluded:,} record(s) are kept as excluded, and count in no result.")
    (kind,) = kinds
    order = stages.in_order(records)
    return Reading(
        kind=kind,
        time_unit=time_unit if kind == "timed" else None,
        layout=next(iter(layouts)),
        records=records,
        stages=order,
        columns=list(findings.columns.values()),
        notices=findings.notices,
        baselines=stages.baselines,
    )


def _check_ids(records: list[Record], findings: Findings) -> None:
    seen: dict[str, Record] = {}
    for record in records:
        if record.record_id and (first := seen.setdefault(record.record_id, record)) is not record:
            where = f"row {first.row}" + (f" of {first.file}" if first.file != record.file else "")
            column = next((c.header for c in findings.columns.values() if c.field == "record_id"), "")
            message = f"The record id {quote(record.record_id)} is on {where} and again on row {record.row}."
            findings.problem(record.file, record.row, column, message)
