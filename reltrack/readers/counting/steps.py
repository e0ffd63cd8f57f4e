"""One unit on several rows of results: its test steps, or its retests."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise
from operator import attrgetter

from .. import limits
from ..model import ReadOptions, ReadRecord, stage_key
from ..problems import Findings, printable, quote
from ..table import SAMPLE, Table
from ..words import parse_text
from .cues import names_steps, says
from .rows import Rows
from .summary import plural

_NO_SERIAL = {"", "-", "--", "?", "n/a", "na", "none", "unknown", "tbd"}
_QUESTION = "What is one trial?"
_NOT_UNITS = ("step", "period", "retest", "demand", "setting", "result")
_RETEST_MARK = re.compile(r"[\W_]*(?:r|rt|rw)\W?\d?\)?|\*+| ?\(\d\)", re.IGNORECASE)


def find_unit_column(rows: Rows, table: Table, options: ReadOptions) -> None:
    if rows.serials or "event" in table.cells or rows.layout == "counts":
        return
    fits = _holds_steps if rows.layout == "trials" else _holds_readings
    has_steps = rows.layout == "trials" and any(map(names_steps, table.unread))  # a unit may have hundreds
    for title, position in table.unread.items():
        if title in table.used or says(title, *_NOT_UNITS) or names_steps(title):
            continue
        names = table.texts(position, whole=has_steps)
        if all(names) and len(set(names)) > 1 and fits(rows, table, title, names):
            cells = table.column(position)
            table.adopt("serial", title, cells)
            rows.serials = table.parse("serial", lambda cell: parse_text(cell, limits.MAX_NAME_LENGTH))
            table.notice(f"{quote(title)} was read as the serial of the unit.")
            return


def _holds_steps(rows: Rows, table: Table, title: str, names: list[str]) -> bool:
    """Each unit meets each step once, or comes again only after it has failed."""
    repeated = [group for group in rows.groups(rows.stages, names) if len(group) > 1]
    if not repeated:
        return False
    are_ids = all(name[-1].isdigit() for name in names)
    for other, position in table.unread.items():
        if len(names) > SAMPLE and not names_steps(other):
            continue
        steps = table.texts(position, whole=len(names) > SAMPLE)
        shared = sum(count > 1 for count in Counter(steps).values())
        is_step = names_steps(other) or (are_ids and shared > 2 and not all(s[-1:].isdigit() for s in steps))
        if (
            other != title
            and is_step
            and shared > 1
            and 1.1 * len(rows.groups(rows.stages, names, steps)) >= len(names)
        ):
            return True
    are_retests = all(rows.failures[index] for group in repeated for index in group[:-1])
    return are_ids and not all(map(str.isdigit, names)) and len(set(names)) > 2 and are_retests


def _holds_readings(rows: Rows, table: Table, title: str, names: list[str]) -> bool:
    """The times rise for each unit, but not down the table."""
    times = rows.time or []
    rises, rises_anyway = (
        [times[a] < times[b] for group in groups for a, b in pairwise(group)]
        for groups in (rows.groups(rows.stages, names), rows.groups(rows.stages, limit=SAMPLE))
    )
    needed = 2 if rows.layout == "failure_log" else 4
    return len(rises) >= max(needed, len(names) / 3) and len(set(rises)) == 1 < len(set(rises_anyway))


def name_steps(rows: Rows, table: Table, options: ReadOptions) -> None:
    """Note what tells one unit's rows apart. Under `trial=unit`, the failed step stands in for a failure mode."""
    serials = rows.serials
    if rows.layout != "trials" or not serials or not table.unread or len(set(serials)) == len(serials):
        return
    if any(says(title, "demand") for title in table.unread):
        table.findings.hints.add("demand")
    if any(says(title, "retest") for title in table.unread):
        table.findings.hints.add("retest")
    title = next((title for title in table.unread if says(title, "step")), None) or _step_column(rows, table)
    if not title:
        return
    table.findings.hints.add("step")
    steps = [printable(text, limits.MAX_NAME_LENGTH) for text in table.texts(table.unread[title], whole=True)]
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
        cells = table.texts(position)
        is_words = all(any(map(str.isalpha, cell)) for cell in cells) and not says(title, "setting")
        recurs = 2 * len(set(cells)) <= len(cells) or names_steps(title)
        if is_words and recurs and len(cells) <= 1.1 * len(rows.groups(rows.stages, rows.serials, cells)):
            return title
    return None


def one_trial_a_unit(records: list[ReadRecord], options: ReadOptions, findings: Findings) -> list[ReadRecord]:
    if records[0].time is not None:
        return records
    serials = set(map(attrgetter("serial"), records))
    # In a long table, only the serials that failed are looked for again.
    firsts = (
        serials if len(serials) <= SAMPLE else {r.serial for r in filter(attrgetter("failures"), records)}
    )
    respelt = _respelt(serials, firsts - {""})
    if options.trial != "unit" and not respelt and (len(serials) == len(records) or serials == {""}):
        return records
    if options.trial != "unit" and not any(record.trials == 1 for record in records):
        return records
    units = defaultdict(list)
    keys = {
        serial: key for serial in serials if (key := stage_key(respelt.get(serial, serial))) not in _NO_SERIAL
    }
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


def _respelt(serials: set[str], firsts: set[str]) -> dict[str, str]:
    """Other spellings of some serials, under which they may have come back: "U2 (retest)", "u2"."""
    found = {
        serial: other
        for serial in firsts
        for other in (serial.lstrip("0"), serial.lower(), serial.upper())
        if other and other != serial and other in serials
    }
    for length in sorted(set(map(len, firsts))):
        for serial in [serial for serial in serials if len(serial) > length and serial[:length] in firsts]:
            rest = serial[length:]
            if _RETEST_MARK.fullmatch(rest) or (not rest[0].isdigit() and says(rest, "retest")):
                found.setdefault(serial, serial[:length])
    return found


def _suggests_units(repeated: list[list[ReadRecord]], units: int, hints: set[str]) -> bool:
    notes = {record.note for group in repeated[:1000] for record in group[:10]}
    if "step" in hints or any(says(note, "retest") for note in notes):
        return True
    if "demand" in hints:  # Each row is a shot or a cycle, unless only the units that failed come again.
        return len(repeated) < units and all(any(r.failures for r in group) for group in repeated)
    # A lone serial in each stage is a rig, or one unit put to many trials.
    if units == len({group[0].stage for group in repeated}):
        is_until_passed = all(bool(r.failures) != (r is group[-1]) for group in repeated for r in group)
        return is_until_passed and ("retest" in hints or len(repeated[0]) > 2)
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
