"""Fixed and sequential tests as they would be run, in one shape so that they can be compared."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial

import estimation
from reltrack.assessments.inputs import Settings, StageTotals
from reltrack.assessments.remaining import further_size
from reltrack.formatting import round_time_up
from reltrack.planner import classical
from reltrack.planner.allowance import Allowance


@dataclass(frozen=True)
class Plan:
    """Sizes are further trials or time. The chance and the expected size are at the hoped-for value."""

    sequential: bool
    allowed_failures: int
    shortest_size: float
    expected_size: float
    longest_size: float
    chance: float


def own_plan(settings: Settings, hoped: float, allowance: Allowance) -> Plan | None:
    if allowance.status != "ready" or allowance.planned_size is None:
        return None
    size, most = allowance.planned_size, allowance.affordable_failures
    chance = 0 if most is None else classical.chance_of_at_most(most, size, hoped, settings)
    return Plan(False, most or 0, size, size, size, chance)


def alternative_plan(settings: Settings, requirement: float, hoped: float) -> Plan | None:
    """The other way of testing, for a stage that stands alone."""
    try:
        if settings.sequential:
            return fixed_plan(settings, requirement, hoped)
        return sequential_plan(settings, hoped, ((0, 0),))
    except ValueError:
        return None


@lru_cache(maxsize=256)
def fixed_plan(settings: Settings, requirement: float, hoped: float) -> Plan:
    plan = estimation.recommended_plan(
        settings.kind, requirement=requirement, confidence=settings.confidence, hoped_value=hoped
    )
    size = as_run(plan.size, settings)
    chance = classical.chance_of_at_most(plan.allowed_failures, size, hoped, settings)
    return Plan(False, plan.allowed_failures, size, size, size, chance)


@lru_cache(maxsize=256)
def sequential_plan(
    settings: Settings, hoped: float, results: tuple[tuple[int | Fraction, int], ...]
) -> Plan:
    """`results` has each stage's size and failures. The stops are the status's own, so that the two agree."""
    *lenders, stage = (StageTotals("").after(size, failures) for size, failures in results)
    plan = estimation.stopping_plan(
        settings.kind, partial(further_size, settings, lenders, stage), hoped_value=hoped
    )
    shortest, longest = (as_run(plan.sizes[end], settings) for end in (0, -1))
    return Plan(True, len(plan.sizes) - 1, shortest, plan.expected_size, longest, plan.chance)


def as_run(size: float, settings: Settings) -> float:
    return round_time_up(size) if settings.timed else size
