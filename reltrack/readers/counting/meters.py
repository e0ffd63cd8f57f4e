"""What a unit's meter may do that a test's clock does not: start above zero, fall, or outlast the unit."""

from itertools import pairwise

from ..model import ReadOptions, ReadRecord
from ..problems import Findings, quote

_Meter = dict[str, list[ReadRecord]]  # stage -> its readings, lowest first
_AFTER_FAILURE = [("once", "It failed once, and ran no further"), ("each", "It ran on, and failed each time")]


def check_meters(meters: list[_Meter], options: ReadOptions, findings: Findings) -> bool:
    """Returns whether testing began at each meter's first reading."""
    blocks = [block for meter in meters for block in meter.values()]
    if not options.time_is and not all(block[0].serial for block in blocks) and not options.meter_start:
        return False
    for block in blocks:
        _refuse_fall(block, options, findings)
        _end_at_first_failure(block, options, findings)
    return _starts_at_first_reading(meters, options, findings)


def _refuse_fall(block: list[ReadRecord], options: ReadOptions, findings: Findings) -> None:
    for low, high in pairwise(block):
        if low.date and high.date and low.date > high.date and low.time != high.time:
            message = f"The reading falls from {high.time} on {high.date} (row {high.row}) to {low.time} on {low.date}."
            if options.time_is:
                advice = "If the meter was changed, add the old one's last reading to the new one's."
                findings.problem(low.file, low.row, "", f"{message} {advice}")
            else:
                findings.notice(f"{low.file}: {message} The readings were taken in rising order.")
            return


def _end_at_first_failure(block: list[ReadRecord], options: ReadOptions, findings: Findings) -> None:
    """A unit that has failed is often marked so again at each later read point."""
    first = next((index for index, record in enumerate(block) if record.failures), len(block))
    rest = block[first:]
    if len(rest) < 2 or not all(r.ended_in_failure and r.serial and r.serial == rest[0].serial for r in rest):
        return
    message = f"{quote(rest[0].serial)} is marked as failed at {rest[0].time} and at each later reading. Why?"
    if not options.repeated:
        findings.ask("repeated", message, _AFTER_FAILURE)
        return
    findings.offer("repeated", message, options.repeated, _AFTER_FAILURE)
    if options.repeated == "once":
        del block[first + 1 :]


def _starts_at_first_reading(meters: list[_Meter], options: ReadOptions, findings: Findings) -> bool:
    series = [
        sorted((r for block in meter.values() for r in block), key=lambda record: record.reading)
        for meter in meters
    ]
    firsts = {readings[0].reading for readings in series}
    if (options.clock_start and not options.meter_start) or not any(firsts):
        return False
    question = "At what reading did the test begin?"
    findings.offer("meter_start", question, options.meter_start or "zero")
    are_read_points = len(series) > 1 and len(firsts) == 1
    if options.meter_start or are_read_points:
        return options.meter_start == "first"
    for first, *rest in series:
        gaps = [b.reading - a.reading for a, b in pairwise([first, *rest])]
        if gaps and not first.failures and 2 * first.reading > 3 * max(gaps) > 0:
            whose = f" of {quote(first.serial)}" if first.serial else ""
            message = f"The first reading{whose} is {first.time}, far more than is added between readings."
            findings.ask("meter_start", f"{message} {question}")
    return False
