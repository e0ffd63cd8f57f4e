"""Validated stage results, in the form that the methods work on."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from numbers import Rational, Real
from typing import Any

import numpy as np

from estimation._checks import (
    TooLargeError,
    check_confidence,
    check_count,
    check_non_negative,
    check_positive,
    check_same_length,
    check_sequence,
)
from estimation.growth._models import BINOMIAL, POISSON, Floats, Model

MAX_STAGES = 250
MAX_FAILURES = 1_000_000
MAX_TRIALS = 10**12
SHORTEST_TIME, LONGEST_TIME = 1e-30, 1e30
# The limits solve P = 1 - confidence, which rounding blurs as P nears 1.
MIN_CONFIDENCE = 0.001


@dataclass(frozen=True)
class Stages:
    """The stages that have exposure, latest first."""

    model: Model
    failures: tuple[int, ...]
    ticks: tuple[int, ...]  # exposures as whole numbers, so that rates compare exactly
    ticks_per_unit: int
    positions: tuple[int, ...]  # where each stage stood in the input
    input_length: int

    def __len__(self) -> int:
        return len(self.failures)

    @cached_property
    def exposures(self) -> list[float]:
        return [ticks / self.ticks_per_unit for ticks in self.ticks]

    @cached_property
    def total_failures(self) -> list[int]:
        """The failures in the latest 0, 1, 2, ... stages."""
        return [0, *accumulate(self.failures)]

    @cached_property
    def total_ticks(self) -> list[int]:
        return [0, *accumulate(self.ticks)]

    @cached_property
    def total_exposures(self) -> Floats:
        return np.array([ticks / self.ticks_per_unit for ticks in self.total_ticks])

    def __getitem__(self, part: slice) -> "Stages":
        return replace(
            self, failures=self.failures[part], ticks=self.ticks[part], positions=self.positions[part]
        )

    def aligned(self, values: Iterable[float]) -> tuple[float, ...]:
        """One value a stage, put back in the input's order, with nan for the empty stages."""
        by_position = dict(zip(self.positions, values, strict=True))
        return tuple(by_position.get(position, math.nan) for position in range(self.input_length))


def alpha_for(confidence: Any) -> float:
    if check_confidence(confidence) < MIN_CONFIDENCE:
        raise ValueError(f"confidence must be at least {MIN_CONFIDENCE}, not {confidence}")
    return 1 - float(confidence)


def pass_fail_stages(successes: Any, trials: Any) -> Stages:
    return build_stages(BINOMIAL, *pass_fail_columns(successes, trials))


def timed_stages(failures: Any, times: Any) -> Stages:
    return build_stages(POISSON, *timed_columns(failures, times))


def pass_fail_columns(successes: Any, trials: Any) -> tuple[list[int], list[Fraction]]:
    """Each stage's checked failures and size, oldest first."""
    successes, trials = stage_columns(successes=successes, trials=trials)
    sizes = [check_exposure(BINOMIAL, size, f"trials[{i}]") for i, size in enumerate(trials)]
    failures = []
    for i, (count, size) in enumerate(zip(successes, sizes, strict=True)):
        failures.append(int(size) - check_count(count, f"successes[{i}]"))
        if failures[-1] < 0:
            raise ValueError(f"successes[{i}] is {count}, more than the stage's {size} trials")
    return failures, sizes


def timed_columns(failures: Any, times: Any) -> tuple[list[int], list[Fraction]]:
    failures, times = stage_columns(failures=failures, times=times)
    sizes = [check_exposure(POISSON, time, f"times[{i}]") for i, time in enumerate(times)]
    counts = [check_failures(POISSON, count, sizes[i], f"failures[{i}]") for i, count in enumerate(failures)]
    return counts, sizes


def stage_columns(**columns: Any) -> list[list[Any]]:
    """Sequences with one item a stage, as lists of one length."""
    lists = {name: check_sequence(values, name) for name, values in columns.items()}
    check_same_length(**lists)
    length = max(map(len, lists.values()))
    if length > MAX_STAGES:
        raise TooLargeError(f"at most {MAX_STAGES} stages are supported, not {length:,}")
    return list(lists.values())


def check_exposure(model: Model, value: Any, name: str) -> Fraction:
    """A number of trials or a time, exactly. A float stands for the decimal that it prints as."""
    if model is BINOMIAL:
        if check_count(value, name) > MAX_TRIALS:
            raise TooLargeError(f"{name} is {value}; at most {MAX_TRIALS:,} trials a stage are supported")
        return Fraction(int(value))
    time = check_non_negative(value, name)
    if value == 0:
        return Fraction(0)
    if not SHORTEST_TIME <= time <= LONGEST_TIME:
        raise ValueError(f"{name} must be 0 or between {SHORTEST_TIME} and {LONGEST_TIME}, not {value}")
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return Fraction(str(value))


def check_mtbf(value: Any, name: str) -> float:
    """A positive number, or infinity for a product that never fails."""
    if isinstance(value, Real | Decimal) and str(value) in ("inf", "Infinity"):
        return math.inf
    return check_positive(value, name)


def check_failures(model: Model, value: Any, exposure: Fraction, name: str) -> int:
    count = check_count(value, name)
    if count > model.most_failures(float(exposure)):
        raise ValueError(f"{name} is {value}, more than the stage's {exposure} trials")
    if count and not exposure:
        raise ValueError(f"{name} is {value}, but the stage has no test time")
    return count


def check_total_failures(failures: list[int]) -> None:
    if sum(failures) > MAX_FAILURES:
        raise TooLargeError(f"at most {MAX_FAILURES:,} failures are supported, not {sum(failures):,}")


def build_stages(model: Model, failures: list[int], exposures: list[Fraction]) -> Stages:
    """From checked values, oldest first."""
    check_total_failures(failures)
    positions = tuple(i for i in reversed(range(len(exposures))) if exposures[i])
    if not positions:
        raise ValueError(f"no stage has any {'trials' if model is BINOMIAL else 'test time'}")
    scale = math.lcm(*(exposure.denominator for exposure in exposures))
    return Stages(
        model,
        failures=tuple(failures[i] for i in positions),
        ticks=tuple(exposures[i].numerator * (scale // exposures[i].denominator) for i in positions),
        ticks_per_unit=scale,
        positions=positions,
        input_length=len(exposures),
    )
