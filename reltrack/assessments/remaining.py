"""What a stage must still do for the status to be `demonstrated`, the rule for a decline included."""

from bisect import bisect_left
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import ceil

import estimation
from reltrack.assessments.figures import columns, declines
from reltrack.assessments.inputs import Settings, StageTotals, exact_time

_TIME_STEP = Fraction(1, 10**9)  # Times are stored to 9 decimal places.


def further_size(
    settings: Settings, lenders: Sequence[StageTotals], stage: StageTotals, more_failures: int
) -> float:
    """Sequential: the least further trials, or time, in `stage` if that many more failures come with them."""
    needed = estimation.time_needed if settings.timed else estimation.trials_needed
    step = _TIME_STEP if settings.timed else 1

    def steps_needed(stages: Sequence[StageTotals]) -> int:
        if not stages[-1].exposure and not more_failures:
            # An empty stage is skipped, but once it has begun it must hold its own.
            return 1 + steps_needed([*stages[:-1], stages[-1].after(step, 0)])
        assert settings.requirement is not None
        size = needed(
            *columns(settings, stages),
            requirement=settings.requirement,
            confidence=settings.confidence,
            more_failures=more_failures,
        )
        # Storing a time may round it down a little.
        return ceil(size * (1 + 1e-12) / step) + 1 if settings.timed and size else int(size)

    def has_not_declined(steps: int) -> bool:
        return not declines(settings, [*lenders, stage.after(steps * step, more_failures)])

    steps = steps_needed([*lenders, stage])
    if not has_not_declined(steps):
        # Enough testing without a failure either silences the test, or lets the stage stand alone.
        low, high = steps, max(steps, steps_needed([stage]))
        while low < high:  # Not bisect: a range of nanoseconds can be too long for it.
            middle = (low + high) // 2
            low, high = (low, middle) if has_not_declined(middle) else (middle + 1, high)
        steps = low
    return float(steps * step) if settings.timed else steps


def affordable(settings: Settings, lenders: Sequence[StageTotals], planned_size: float) -> int | None:
    """Fixed size: the most failures in a whole stage of that size. None if even none would be too many."""
    size = exact_time(Decimal(repr(planned_size))) if settings.timed else int(planned_size)
    alone = _affordable(settings, (), (), size, "classical")
    if not lenders or settings.method == "classical":
        return alone
    failures, sizes = tuple(s.failures for s in lenders), tuple(s.exposure for s in lenders)
    most = _affordable(settings, failures, sizes, size, settings.method)
    if most is None:
        return None

    def too_many(count: int) -> bool:
        return declines(settings, [*lenders, StageTotals("").after(size, count)])

    # Failures that the stage could not afford alone pass only while they show no decline.
    borrowed = range(0 if alone is None else min(alone, most) + 1, most + 1)
    return borrowed.start + bisect_left(borrowed, True, key=too_many) - 1


@lru_cache(maxsize=500)
def _affordable(
    settings: Settings,
    failures: tuple[int, ...],
    sizes: tuple[int | Fraction, ...],
    size: int | Fraction,
    method: str,
) -> int | None:
    """Cached, because it stays the same through all of a stage's records."""
    assert settings.requirement is not None
    return estimation.affordable_failures(
        settings.kind,
        failures,
        sizes,  # type: ignore[arg-type]
        size,  # type: ignore[arg-type]
        requirement=settings.requirement,
        confidence=settings.confidence,
        method=method,
    )
