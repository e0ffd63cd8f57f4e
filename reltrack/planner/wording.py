"""The planner's figures in words. A chance or a risk is never shown as better than it is."""

import math

from reltrack import formatting
from reltrack.assessments.inputs import Settings

NO_REQUIREMENT = "This product has no requirement to plan for. A manager can set one in its settings."


def chance(value: float) -> str:
    return formatting.probability(value, formatting.DOWN)


def risk(value: float) -> str:
    return formatting.probability(value, formatting.UP)


def size(value: float, settings: Settings, *, more: bool = False) -> str:
    text = formatting.stage_size(value, settings.unit)
    return text.replace(" ", " more ", 1) if more else text


def mean_size(value: float, settings: Settings) -> str:
    return formatting.amount(formatting.round_time_up(value) if settings.timed else math.ceil(value))


def measure(settings: Settings) -> str:
    return "MTBF" if settings.timed else "reliability"


def level(value: float, settings: Settings) -> str:
    """A required or assumed reliability, or MTBF."""
    return f"{formatting.amount(value)} {settings.time_unit}" if settings.timed else formatting.percent(value)


def hope(value: float, settings: Settings) -> str:
    """As `level`, but a reliability that nobody typed may be a recurring decimal."""
    if settings.timed:
        return level(value, settings)
    if formatting.amount(value) == repr(value):
        return formatting.percent(value)
    return formatting.rounded(value, as_percent=True, against=settings.requirement)


def failures(count: int) -> str:
    return formatting.counted(count, "failure") if count else "no failure"
