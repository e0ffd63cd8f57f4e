"""One unit on several rows of results: its test steps, or its retests."""

from collections import defaultdict
from dataclasses import replace

from .. import limits
from ..model import ReadOptions, ReadRecord, stage_key
from ..problems import Findings, printable, quote
from ..table import Table
from .cues import says
from .rows import Rows
from .summary import plural

_NO_SERIAL = {"", "-", "--", "?", "n/a", "na", "none", "unknown", "tbd"}
_QUESTION = "What is one trial?"


def name_steps(rows: Rows, table: Table, options: ReadOptions) -> None:
    """Note what tells one unit's rows apart. Under `trial=unit`, the failed step stands in for a failure mode."""
    serials = rows.serials
    if rows.layout != "trials" or not serials or not table.unread or len(set(serials)) == len(serials):
        return
    if any(says(title, "demand") for title in table.unread):
        table.findings.hints.add("demand")
    title = next((title for title in table.unread if says(title, "step")), None) or _step_column(rows, table)
    if not title:
        return
    table.findings.hints.add("step")
    steps = [
        printable(str(cell).strip(), limits.MAX_NAME_LENGTH) for cell in table.column(table.unread[title])
    ]
    # Merged cells, saved as text, name each unit only beside its first step.
    if serials[0] and 2 * serials.count("") >= len(serials):
        for index in range(1, len(serials)):
            serials[index] = serials[index] or serials[index - 1]
        table.notice("rows with no serial were given the serial above them.")
    if options.trial == "unit":
        modes = rows.modes = rows.modes or [""] * len(steps)
        for group in rows.groups(rows.stages, rows.serials):
            failed = [index for index in group if rows.failures[index]]
            if failed and not any(modes[index] for index in failed):
                modes[failed[0]] = steps[failed[0]]


def _step_column(rows: Rows, table: Table) -> str | None:
    """A column of words that differs within each unit, and recurs from unit to unit."""
    for title, position in table.unread.items():
        cells = [str(cell).strip() for cell in table.sample(position)]
        is_words = all(any(map(str.isalpha, cell)) for cell in cells) and not says(title, "setting")
        if is_words and 2 * len(set(cells)) <= len(cells) <= 1.1 * len(
            rows.groups(rows.stages, rows.serials, cells)
        ):
            return title
    return None


def one_trial_a_unit(records: list[ReadRecord], options: ReadOptions, findings: Findings) -> list[ReadRecord]:
    if records[0].time is not None:
        return records
    serials = {record.serial for record in records}
    if options.trial != "unit" and (len(serials) == len(records) or serials == {""}):
        return records
    if options.trial != "unit" and not any(record.trials == 1 for record in records):
        return records
    units = defaultdict(list)
    keys = {serial: key for serial in serials if (key := stage_key(serial)) not in _NO_SERIAL}
    for record in records:
        if record.serial in keys and not record.excluded and (record.trials == 1 or options.trial == "unit"):
            units[record.stage, keys[record.serial]].append(record)
    repeated = [group for group in units.values() if len(group) > 1]
    if options.trial == "unit" and not keys:
        if all(record.trials == 1 for record in records):
            message = 'Each unit is to be one trial, but no column names the units. Add a column "serial".'
            findings.problem(records[0].file, None, "", message)
        return records
    if not repeated and options.trial != "unit":
        return records
    findings.offer("trial", _QUESTION, options.trial or "row")
    if options.trial == "unit":
        return _merged(records, list(units.values()), findings)
    if not options.trial and "export" not in findings.hints:
        first = repeated[0]
        seen = f"{quote(first[0].serial)} is on {plural(len(first), 'row')} of stage {quote(first[0].stage)}"
        if _suggests_units(repeated, len(units), findings.hints):
            findings.ask("trial", f"The serial {seen}, as test steps or retests would be. {_QUESTION}")
        else:
            findings.notice(f'The serial {seen}. Each row was counted as a trial (see the option "trial").')
    return records


def _suggests_units(repeated: list[list[ReadRecord]], units: int, hints: set[str]) -> bool:
    notes = {record.note for group in repeated[:1000] for record in group[:10]}
    if "step" in hints or any(says(note, "retest") for note in notes):
        return True
    if "demand" in hints:  # Each row is a shot or a cycle, unless only the units that failed come again.
        return len(repeated) < units and all(any(r.failures for r in group) for group in repeated)
    # A lone serial in each stage is a rig, or one unit put to many trials.
    if units == len({group[0].stage for group in repeated}):
        return False
    return len(repeated) > 1 or any(record.failures for record in repeated[0])


def _merged(records: list[ReadRecord], units: list[list[ReadRecord]], findings: Findings) -> list[ReadRecord]:
    kept: dict[int, ReadRecord | None] = {}
    for group in units:
        failed = [record for record in group if record.failures]
        shown = next((record for record in failed if record.failure_mode), (failed or group)[0])
        kept |= dict.fromkeys(map(id, group))
        kept[id(group[0])] = replace(shown, trials=1, failures=int(bool(failed)))
    if nameless := sum(id(record) not in kept and not record.excluded for record in records):
        findings.notice(f"{nameless:,} row(s) name no unit, and were counted as they stand.")
    return [unit for record in records if (unit := kept.get(id(record), record))]
