"""Validation shared by the planner's functions."""

from fractions import Fraction
from typing import Any

from estimation._checks import TooLargeError, check_choice, check_number, check_probability
from estimation.growth._models import BINOMIAL, POISSON, Model
from estimation.growth._stages import (
    LONGEST_TIME,
    SHORTEST_TIME,
    check_exposure,
    check_failures,
    check_mtbf,
    stage_columns,
)

WANTED_CHANCE = 0.8  # Of passing a product that is as good as hoped.

_MODELS: dict[str, Model] = {"pass_fail": BINOMIAL, "timed": POISSON}


def model_for(kind: Any) -> Model:
    return _MODELS[check_choice(kind, "kind", _MODELS)]


def check_stages(model: Model, **columns: Any) -> tuple[list[int], list[Fraction]]:
    """Each stage's failures and size, from two sequences given in that order under the caller's names."""
    (failures_name, sizes_name), (counts, sizes) = columns, stage_columns(**columns)
    sizes = [check_exposure(model, size, f"{sizes_name}[{i}]") for i, size in enumerate(sizes)]
    return [check_failures(model, n, sizes[i], f"{failures_name}[{i}]") for i, n in enumerate(counts)], sizes


def check_requirement(model: Model, value: Any, name: str = "requirement") -> float:
    if model is BINOMIAL:
        return check_probability(value, name)
    if not SHORTEST_TIME <= check_number(value, name) <= LONGEST_TIME:
        raise ValueError(f"{name} must be an MTBF between {SHORTEST_TIME} and {LONGEST_TIME}, not {value}")
    return float(value)


def check_true_value(model: Model, value: Any, name: str) -> float:
    """An assumed reliability or MTBF. Unlike a requirement, it may be perfect."""
    if model is POISSON:
        return (
            float("inf") if check_mtbf(value, name) == float("inf") else check_requirement(model, value, name)
        )
    if not 0 <= check_number(value, name) <= 1:
        raise ValueError(f"{name} must be a reliability between 0 and 1, not {value}")
    return float(value)


def check_hoped_value(model: Model, value: Any, requirement: float) -> float:
    hoped = check_true_value(model, value, "hoped_value")
    if hoped <= requirement:
        raise ValueError(f"hoped_value must be above the requirement of {requirement}, not {value}")
    return hoped


def check_expected_failures(model: Model, exposure: float, requirement: float, most: int) -> None:
    """The planner's cost grows with the failures of a product that just meets the requirement."""
    expected = exposure * model.moments(model.hazard(requirement))[0]
    if expected > most:
        raise TooLargeError(
            f"a product at the requirement would fail about {expected:,.0f} times in this much testing; "
            f"the planner supports at most {most:,}"
        )
