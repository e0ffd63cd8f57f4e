"""Turn the clock readings of a failure log into the gaps between its events."""

from collections import defaultdict
from decimal import Decimal
from itertools import groupby, pairwise

from .counting.meters import check_meters
from .counting.validity import running_time_of
from .model import ReadOptions, ReadRecord
from .numbers import EXACT, checked_time, parse_number
from .problems import BadCell, Findings, quote
from .stages import Stages

ZERO = Decimal(0)


def _is_end(event: ReadRecord) -> bool:
    return not event.failures


def to_gaps(
    events: list[ReadRecord], stages: Stages, options: ReadOptions, findings: Findings
) -> tuple[list[ReadRecord], str]:
    """One record for each gap, in time order, and whose clock it was. On entry, each `time` is a reading."""
    place = {name: index for index, name in enumerate(stages.names)}
    is_shuffled = len(place) > 1 and any(
        (place[one.stage], one.reading) > (place[next_.stage], next_.reading) and one.serial == next_.serial
        for one, next_ in pairwise(events)
    )
    events = sorted(events, key=lambda event: (event.reading, _is_end(event)))
    per_serial = _clock_of(events, options, findings) == "serial"
    clocks: dict[str, dict[str, list[ReadRecord]]] = defaultdict(lambda: defaultdict(list))
    for event in events:
        if per_serial and not event.serial:
            findings.problem(
                event.file, event.row, "", "Each unit has its own clock, but this row has no serial."
            )
        clocks[event.serial if per_serial else ""][event.stage].append(event)
    findings.raise_if_any()
    continuous = _is_continuous(list(clocks.values()), place, is_shuffled, options, findings)
    origin, end = (_clock_option(options, name, findings) for name in ("clock_start", "clock_end"))
    from_first = "events" not in findings.hints and check_meters(list(clocks.values()), options, findings)
    if not (per_serial or from_first or options.clock_start or options.meter_start):
        _ask_for_start(events, findings)
    findings.raise_if_any()
    records: list[ReadRecord] = []
    for clock in clocks.values():
        blocks = (
            _by_time(clock) if continuous else [clock[name] for name in sorted(clock, key=place.__getitem__)]
        )
        if continuous and not per_serial:
            stages.clock_order = [block[0].stage for block in blocks]
        if options.clock_end:
            last = blocks[-1][-1]
            if end < last.reading:
                findings.refuse(
                    last.file, f'The option "clock_end" is {end}, but row {last.row} is at {last.time}.'
                )
            serial = last.serial if per_serial else ""
            blocks[-1].append(
                ReadRecord(last.stage, last.trials, end, 0, serial=serial, file=last.file, row=last.row)
            )
        start = origin
        for block in blocks:
            if from_first and (block is blocks[0] or not continuous):
                start = block[0].reading
            if continuous and block is not blocks[-1] and not _is_end(block[-1]):
                findings.notice(
                    f'Stage {quote(block[0].stage)} has no "end" row, so it ends at its last failure.'
                )
            stop = block[-1].reading
            records += _gaps(block, start, findings)
            start = stop if continuous else ZERO
    if per_serial:
        _note_missing_ends(events, options, findings)
    how = "runs on from stage to stage" if continuous else "restarts in each stage"
    whose = "each unit's own clock" if per_serial else "one clock"
    several = any(len(clock) > 1 for clock in clocks.values())
    start_text = "its first reading" if from_first else origin
    findings.notice(
        f"The log was read as {whose}, which starts at {start_text}{f' and {how}' if several else ''}."
    )
    return records, "serial" if per_serial else "test"


def _note_missing_ends(events: list[ReadRecord], options: ReadOptions, findings: Findings) -> None:
    unended = [unit for unit, last in {event.serial: event for event in events}.items() if last.failures]
    if unended and not options.clock_end:
        findings.notice(
            f'{len(unended):,} unit(s), such as {quote(unended[0])}, have no "end" row after their last failure. '
            "Any time that they ran after it is not counted, nor are units that the log leaves out."
        )


def _ask_for_start(events: list[ReadRecord], findings: Findings) -> None:
    """Had the clock started at zero, its readings would seldom all be in the last tenth of the test."""
    first, last = events[0].reading, events[-1].reading
    if 10 * first > 9 * last and len({event.time for event in events}) > 2 + bool(events[0].failures):
        message = f"The log runs from {first} to {last}. What did its clock read when the test began?"
        findings.ask("clock_start", f"{message} Give 0 if all of that time counts.")


def _clock_option(options: ReadOptions, name: str, findings: Findings) -> Decimal:
    try:
        text = str(getattr(options, name) or 0)
        return checked_time(parse_number(text, "point"), text)
    except BadCell as fault:
        findings.refuse("", f'The option "{name}": {fault}')


def _by_time(clock: dict[str, list[ReadRecord]]) -> list[list[ReadRecord]]:
    return sorted(clock.values(), key=lambda block: (block[0].reading, block[-1].reading))


def _clock_of(events: list[ReadRecord], options: ReadOptions, findings: Findings) -> str:
    if options.clock_of:
        return options.clock_of
    serials = {event.serial for event in events} - {""}
    if len(serials) < 2:
        return "test"
    if "ages" in findings.hints and all(event.serial for event in events):
        return "serial"
    if "events" not in findings.hints and all(event.serial for event in events):
        # One clock would seldom be read twice at one moment, but units share their read points.
        is_shared = any(
            (a.time, a.stage) == (b.time, b.stage) and a.serial != b.serial and _is_end(b)
            for a, b in pairwise(events)
        )
        if is_shared or options.time_is:
            return "serial"
    last_of_unit = {(event.stage, event.serial): event for event in events}
    last_of_stage = {event.stage: event for event in events}
    each_ends = all(event.serial and _is_end(event) for event in last_of_unit.values())
    message = "The log names several units. Are its times those of the whole test, or of each unit?"
    if len(last_of_unit) > len(last_of_stage):
        if each_ends:
            return "serial"
        # A single end for each stage, naming no unit: the serials only say which unit failed.
        ends = sum(map(_is_end, events))
        ends_unnamed = all(_is_end(e) and not e.serial for e in last_of_stage.values())
        if ends != len(last_of_stage) or not ends_unnamed or "ages" in findings.hints:
            findings.ask("clock_of", message)
    elif (
        each_ends and not options.clock and len(list(groupby(e.stage for e in events))) == len(last_of_stage)
    ):
        findings.ask("clock_of", message)  # A unit for each stage, and times that could run on.
    return "test"


def _is_continuous(
    clocks: list[dict[str, list[ReadRecord]]],
    place: dict[str, int],
    is_shuffled: bool,
    options: ReadOptions,
    findings: Findings,
) -> bool:
    if options.clock:
        return options.clock == "continuous"
    neighbours = [pair for clock in clocks for pair in pairwise(_by_time(clock))]
    overlaps = [(one, next_) for one, next_ in neighbours if next_[0].reading < one[-1].reading]
    # In a log written stage by stage, a later stage with lower times has restarted its clock.
    runs_forward = all(place[one[0].stage] < place[next_[0].stage] for one, next_ in neighbours)
    has_length = all(next_[-1].reading > one[-1].reading for one, next_ in neighbours)
    if not overlaps and has_length and (runs_forward or is_shuffled):
        return True
    # A slight overlap is more likely a slip than a restart, and a restart would count the time twice.
    if len(overlaps) == len(neighbours) and all(2 * b[0].reading < a[-1].reading for a, b in overlaps):
        return False
    one, next_ = (overlaps or neighbours)[0]
    message = (
        f"Stage {quote(one[0].stage)} reaches {one[-1].time} (row {one[-1].row}), and stage "
        f"{quote(next_[0].stage)} has an event at {next_[0].time} (row {next_[0].row}). Does the "
        f"clock run on "
        "from stage to stage, or restart in each?"
    )
    findings.ask("clock", message)
    return True


def _gaps(block: list[ReadRecord], start: Decimal, findings: Findings) -> list[ReadRecord]:
    records = []
    ends = [event for event in block if _is_end(event)]
    if "events" in findings.hints and ends and block[-1].ended_in_failure:
        late = block[-1]
        message = f"This failure at {late.time} comes after the end at {ends[-1].time} (row {ends[-1].row})."
        findings.problem(late.file, late.row, "", message)
    for event in block:
        reading = event.reading
        if reading < start:
            message = f"The time {reading} is before the start of stage {quote(event.stage)}, at {start}."
            findings.problem(event.file, event.row, "", message)
            continue
        event.time, start = EXACT.subtract(reading, start), reading
        if event.excluded and event.ended_in_failure and event.time:
            # The failure is excluded, but the test did run until then.
            records.append(running_time_of(event))
            event.time = ZERO
        if event.failures and not event.time and not event.ended_in_failure:
            findings.problem(
                event.file, event.row, "", "There are failures but no test time since the last row."
            )
        if event.time or event.failures:
            records.append(event)
    return records
