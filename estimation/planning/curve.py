"""The chance that a planned program demonstrates its requirement, under each method."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from estimation._checks import TooLargeError, check_sequence
from estimation.growth._models import BINOMIAL
from estimation.growth._stages import Stages, alpha_for, build_stages, check_exposure, stage_columns
from estimation.growth._walk import Walk
from estimation.growth.classical import allowed_failures
from estimation.planning._inputs import (
    check_expected_failures,
    check_requirement,
    check_true_value,
    model_for,
)
from estimation.planning._passing import CHANCES

_MOST_STAGES = 30
_MOST_FAILURES = 20_000
_MOST_POINTS = 101
_DEFAULT_POINTS = 31
_NEARLY_SURE = 0.95


@dataclass(frozen=True)
class DemonstrationCurve:
    chance: Mapping[str, float]
    """By method, the chance of demonstrating the requirement at the assumed values."""
    last_values: tuple[float, ...]
    """True reliabilities or MTBFs of the last stage. The earlier stages keep their assumed values."""
    chances: Mapping[str, tuple[float, ...]]
    """By method, the chance at each of `last_values`."""
    growth_holds: tuple[bool, ...]
    """False where an earlier stage is better than the last, so that only the classical limit is valid."""


def demonstration_curve(
    kind: str,
    sizes: Iterable[float | Decimal],
    assumed_values: Iterable[float],
    *,
    requirement: float,
    confidence: float = 0.9,
    last_values: Iterable[float] | None = None,
) -> DemonstrationCurve:
    """The exact chance that stages yet to be run end with a lower limit at or above the requirement.

    `kind` is "pass_fail" or "timed". `sizes` are the planned trials or times, oldest first, and
    `assumed_values` their true reliabilities or MTBFs. `last_values` defaults to 31 values from the
    requirement up to where passing is nearly sure.

    >>> curve = demonstration_curve("pass_fail", [10, 15, 15], [0.85, 0.95, 0.98], requirement=0.9)
    >>> {method: round(chance, 2) for method, chance in curve.chance.items()}
    {'lexicographic': 0.49, 'adaptive': 0.42, 'classical': 0.0}
    """
    model, alpha = model_for(kind), alpha_for(confidence)
    requirement = check_requirement(model, requirement)
    planned, assumed = stage_columns(sizes=sizes, assumed_values=assumed_values)
    if len(planned) > _MOST_STAGES:
        raise TooLargeError(f"the planner supports at most {_MOST_STAGES} stages, not {len(planned)}")
    planned = [check_exposure(model, size, f"sizes[{i}]") for i, size in enumerate(planned)]
    assumed = [check_true_value(model, value, f"assumed_values[{i}]") for i, value in enumerate(assumed)]
    if not planned or not planned[-1]:
        raise ValueError("sizes must end with a stage of size greater than 0")
    stages = build_stages(model, [0] * len(planned), planned)
    check_expected_failures(model, stages.total_exposures[-1], requirement, _MOST_FAILURES)

    if last_values is None:
        last_values = _default_values(stages, requirement, assumed[-1], alpha)
    else:
        last_values = check_sequence(last_values, "last_values")
        if len(last_values) > _MOST_POINTS:
            raise TooLargeError(
                f"last_values may hold at most {_MOST_POINTS} values, not {len(last_values):,}"
            )
        last_values = [check_true_value(model, v, f"last_values[{i}]") for i, v in enumerate(last_values)]

    earlier = [assumed[position] for position in stages.positions[1:]]
    earlier_hazards = [model.hazard(value) for value in earlier]
    last_hazards = [model.hazard(value) for value in (assumed[-1], *last_values)]
    null = Walk(model, stages.exposures, [model.hazard(requirement)] * len(stages), alpha)
    chances = {
        method: [min(1.0, float(p)) for p in compute(stages, null, alpha, earlier_hazards, last_hazards)]
        for method, compute in CHANCES.items()
    }
    return DemonstrationCurve(
        chance={method: values[0] for method, values in chances.items()},
        last_values=tuple(last_values),
        chances={method: tuple(values[1:]) for method, values in chances.items()},
        growth_holds=tuple(value >= max(earlier, default=0) for value in last_values),
    )


def _default_values(stages: Stages, requirement: float, assumed: float, alpha: float) -> list[float]:
    """From the requirement to the assumed value, or on to where the classical test nearly always passes."""
    model, hazard = stages.model, stages.model.hazard(requirement)
    allowed = max(0, allowed_failures(model, stages.total_exposures[1:2], hazard, alpha)[0])
    sure = float(model.upper_limit(allowed, stages.exposures[0], _NEARLY_SURE))
    if sure >= hazard:  # the last stage is too small to tell anything
        sure = hazard / 10
    end = max(model.value(sure), assumed if math.isfinite(assumed) else 0)
    spaced = np.linspace if model is BINOMIAL else np.geomspace
    return spaced(requirement, end, _DEFAULT_POINTS).tolist()
