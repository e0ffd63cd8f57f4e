"""Read an upload of outcomes: all of its files, or none."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain

from .counting import pipeline
from .counting.previews import add_totals
from .counting.summary import counted, stage_totals
from .counting.units_on_test import multiply_by_units
from .failure_log import to_gaps
from .gather import find_tables
from .layouts import KINDS
from .model import Reading, ReadOptions, ReadRecord
from .options import NO_OPTIONS, checked_options
from .outcomes import OUTCOMES, OutcomeTable
from .problems import Findings, ReadError, Unreadable, only_read_errors, quote
from .sources import Source, Unpacker
from .stages import Stages
from .stations import read_runs


def read_files(files: Sequence[tuple[str, bytes]], options: ReadOptions = NO_OPTIONS) -> Reading:
    """Read (name, content) pairs into records. Raises ReadError, and nothing else, if any cannot be read."""
    try:
        return _read(files, options)
    except ReadError as error:
        size = sum(len(content) for _, content in files) if error.questions else 0
        add_totals(error, options, lambda answered: stage_totals(_read(files, answered)), size)
        raise


def _read(files: Sequence[tuple[str, bytes]], options: ReadOptions) -> Reading:
    with only_read_errors(), _collector_paused():
        findings = Findings()
        options = checked_options(options, findings)
        upload = _Upload(options, findings)
        for source in Unpacker(options, findings).sources(files):
            try:
                upload.add(source)
            except Unreadable as error:
                findings.unreadable(source.name, error)
        return upload.reading()


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Records form no cycles, yet the collector would walk all of them again and again as they are made."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class _Upload:
    def __init__(self, options: ReadOptions, findings: Findings) -> None:
        self.options, self.findings = options, findings
        self.stages = Stages(options, findings)
        self.time_unit = options.time_unit
        self.records: list[ReadRecord] = []
        self.events: list[ReadRecord] = []  # of failure logs, which may go on from one file to the next
        self.rows = 0
        self.runs: dict[str, ReadRecord] = {}
        self.layouts: dict[str, str] = {}  # layout -> the first file that has it

    def add(self, source: Source) -> None:
        if source.report is not None:
            self._add_report(source.name, source.report)
            return
        for table in find_tables(source.name, source.grids, OUTCOMES, self.options, self.findings):
            outcomes = OutcomeTable(table, self.stages, self.options, self.time_unit)
            self.time_unit = self.time_unit or outcomes.time_unit
            self.layouts.setdefault(outcomes.layout, source.name)
            (self.events if outcomes.layout == "failure_log" else self.records).extend(outcomes.records())
            self.rows += len(table.rows)

    def _add_report(self, file: str, text: str) -> None:
        runs = read_runs(file, text, self.options, self.findings)
        if self.options.kind == "timed":
            raise Unreadable(
                "A station's report holds pass/fail trials, but the product is timed. "
                "A station's run time is not operating life."
            )
        self.findings.count_rows(file, len(runs))
        self.rows += len(runs)
        self.layouts.setdefault("station", file)
        stage = self.stages.chosen(file)
        for run in runs:
            run.stage = stage
            first = self.runs.setdefault(run.record_id, run)
            if first is not run and (first.failures, first.excluded) == (run.failures, run.excluded):
                self.findings.notice(f"{file} repeats a run of {first.file}, which was counted once.")
            else:
                self.records.append(run)

    def _check_ids(self) -> None:
        column = next((c.header for c in self.findings.columns.values() if c.field == "record_id"), "")
        has_export = "export" in self.findings.hints
        seen: dict[str | tuple[str, str], ReadRecord] = {}
        for record in chain(self.records, self.events):
            # In our own export, one id in two stages is known to be two records.
            key = (record.stage, record.record_id) if has_export else record.record_id
            if record.record_id and (first := seen.setdefault(key, record)) is not record:
                where = f"row {first.row}" + (f" of {first.file}" if first.file != record.file else "")
                message = (
                    f"The record id {quote(record.record_id)} is on {where} and again on row {record.row}."
                )
                self.findings.problem(record.file, record.row, column, message)

    def _nouns(self) -> tuple[str, str]:
        """What was read, and what was counted."""
        is_units = self.options.trial == "unit" and "trial" in self.findings.changeable
        is_readings = self.events and "events" not in self.findings.hints
        row = "run" if list(self.layouts) == ["station"] else "reading" if is_readings else "row"
        return row, "unit" if is_units else "trial"

    def reading(self) -> Reading:
        findings, records = self.findings, self.records
        kinds = {KINDS[layout]: file for layout, file in self.layouts.items()}
        if len(kinds) > 1:
            findings.refuse(
                kinds["timed"], f"This has test time, but {kinds['pass_fail']} has pass/fail trials."
            )
        self._check_ids()
        findings.raise_if_any()
        clock_of = None
        if self.events:
            if records:  # They would be taken for gaps on the log's clock.
                findings.refuse(
                    self.layouts["failure_log"],
                    f"Send this failure log apart from {records[0].file}, which lists runs.",
                )
            records, clock_of = to_gaps(self.events, self.stages, self.options, findings)
        elif records:
            for step in pipeline.COUNT_RECORDS:
                records = step(records, self.options, findings)
        if "units" in findings.hints:
            records = multiply_by_units(records, findings)
        records = [record for record in records if record.trials or record.time or record.failures]
        if not self.stages.names:
            findings.refuse(next(iter(self.layouts.values()), ""), "There are no records to import.")
        if excluded := sum(1 for record in records if record.excluded):
            findings.notices.append(f"{excluded:,} record(s) are kept as excluded, and count in no result.")
        (kind,) = kinds
        time_unit = self.time_unit if kind == "timed" else None
        stages = self.stages.in_order(records)
        findings.raise_if_any()
        return Reading(
            kind=kind,
            time_unit=time_unit,
            layout=next(iter(self.layouts)),
            records=records,
            stages=stages,
            columns=list(findings.columns.values()),
            notices=findings.notices,
            clock_of=clock_of,
            baselines=self.stages.baselines,
            counted=counted(self.rows, records, time_unit, *self._nouns()),
            changeable=list(findings.changeable.values()),
            order_is_doubtful="doubtful_order" in findings.hints,
        )
