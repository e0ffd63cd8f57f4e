"""Chances and risks in words. Neither is ever shown as certain, or as better than it is."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from reltrack.assessments.inputs import Settings
from reltrack.assessments.wording import amount, percent


def chance(value: float) -> str:
    return _percentage(value, ROUND_FLOOR)


def risk(value: float) -> str:
    return _percentage(value, ROUND_CEILING)


def _percentage(value: float, rounding: str) -> str:
    if value > 0.999:
        return "over 99.9%"
    if value < 0.001:
        return "under 0.1%"
    # Twelve digits, so that a risk of exactly 10% is not pushed up by the last bit of a float.
    return f"{(Decimal(f'{value:.12f}') * 100).quantize(Decimal('0.1'), rounding)}%"


def size(value: float, settings: Settings) -> str:
    unit = settings.time_unit if settings.timed else "trial" if value == 1 else "trials"
    return f"{amount(value)} {unit}"


def level(value: float, settings: Settings) -> str:
    """A required or assumed reliability, or MTBF."""
    return f"{amount(value)} {settings.time_unit}" if settings.timed else percent(value)


def failures(count: int) -> str:
    return "no failure" if count == 0 else "1 failure" if count == 1 else f"{count:,} failures"


NO_REQUIREMENT = "This product has no requirement to plan for. A manager can set one in its settings."
