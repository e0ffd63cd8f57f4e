"""How much more testing the latest stage needs. Only the sequential limit may be asked that."""

import math
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from estimation._checks import TooLargeError, check_count
from estimation.growth._models import BINOMIAL, POISSON, Floats, Model
from estimation.growth._stages import (
    LONGEST_TIME,
    MAX_TRIALS,
    SHORTEST_TIME,
    alpha_for,
    build_stages,
    check_exposure,
    check_total_failures,
    pass_fail_columns,
    timed_columns,
)
from estimation.growth.limits import lower_limit
from estimation.growth.sequential import log_evidence
from estimation.planning._inputs import check_requirement

# Within this of the threshold, in logarithms, rounding could set the evidence and the limit at odds.
_CLOSE_CALL = 1e-7


def trials_needed(
    successes: Iterable[int],
    trials: Iterable[int],
    *,
    requirement: float,
    confidence: float = 0.9,
    more_failures: int = 0,
) -> int:
    """The fewest further trials in the last stage with which the sequential limit reaches the requirement.

    `more_failures` of those trials fail. Stages are oldest first, and the last may still be empty. The answer
    is 0 if the limit is there already. Any other method loses its confidence in a stage sized this way.

    >>> [trials_needed([0], [0], requirement=0.9, more_failures=count) for count in range(3)]
    [29, 55, 76]
    >>> trials_needed([15], [15], requirement=0.9)
    14
    """
    columns = pass_fail_columns(successes, trials)
    goal = Goal(BINOMIAL, *columns, check_requirement(BINOMIAL, requirement), alpha_for(confidence))
    return int(goal.further_size(check_count(more_failures, "more_failures")))


def time_needed(
    failures: Iterable[int],
    times: Iterable[float | Decimal],
    *,
    requirement: float,
    confidence: float = 0.9,
    more_failures: int = 0,
) -> float:
    """As `trials_needed`, for the further test time that demonstrates an MTBF.

    >>> round(time_needed([3], [125], requirement=250, more_failures=1), 1)
    2765.8
    """
    columns = timed_columns(failures, times)
    goal = Goal(POISSON, *columns, check_requirement(POISSON, requirement), alpha_for(confidence))
    return goal.further_size(check_count(more_failures, "more_failures"))


@dataclass(frozen=True)
class Goal:
    """A requirement, and checked stages, oldest first, of which the last may still grow."""

    model: Model
    failures: list[int]
    sizes: list[Fraction]
    requirement: float
    alpha: float

    def __post_init__(self) -> None:
        if not self.sizes:
            raise ValueError("there must be at least one stage, even if it is empty, not []")
        check_total_failures(self.failures)

    def further_size(self, more_failures: int) -> float:
        if not more_failures and self._reached_at(float(self.sizes[-1])):
            return 0 if self.model is BINOMIAL else 0.0
        return self.further_size_once_begun(more_failures)

    def further_size_once_begun(self, more_failures: int) -> float:
        """An empty last stage is skipped, but one that has begun must carry the evidence itself."""
        goal = replace(self, failures=[*self.failures[:-1], self.failures[-1] + more_failures])
        return goal._further_trials(more_failures) if self.model is BINOMIAL else goal._further_time()

    def _further_trials(self, fewest: int) -> int:
        done = int(self.sizes[-1])
        low = high = max(1, done + fewest)
        while high > MAX_TRIALS or not self._reached_at(high):
            if high >= MAX_TRIALS:
                raise TooLargeError(
                    f"a reliability of {self.requirement} needs more than {MAX_TRIALS:,} trials"
                )
            low, high = high + 1, min(2 * high, MAX_TRIALS)
        return low + bisect_left(range(low, high), True, key=self._reached_at) - done

    def _further_time(self) -> float:
        done = float(self.sizes[-1])
        total = max(done, SHORTEST_TIME)
        if self._excess(total) < 0:
            high = max(total, self.requirement)
            while self._excess(high) < 0:
                if high == LONGEST_TIME:
                    raise TooLargeError(f"an MTBF of {self.requirement} needs a time above {LONGEST_TIME}")
                total, high = high, min(2 * high, LONGEST_TIME)
            total = brentq(self._excess, total, high, xtol=high * 1e-16, rtol=1e-15)
        # Step past the root's rounding, so that a test of this length gets its verdict.
        further, step = max(0.0, total - done), total * 1e-14
        while not self._reached_at(done + further):
            further, step = further + step, 10 * step
        return further

    @cached_property
    def _pools(self) -> tuple[Floats, Floats]:
        """The failures of the latest 1, 2, ... stages, and their exposure apart from the last stage's."""
        earlier = [i for i in reversed(range(len(self.sizes) - 1)) if self.sizes[i]]
        return (
            np.cumsum([self.failures[-1], *(self.failures[i] for i in earlier)], dtype=float),
            np.cumsum([0.0, *(float(self.sizes[i]) for i in earlier)]),
        )

    def _excess(self, size: float) -> float:
        """The evidence over what is needed, in logarithms, with the last stage at this size."""
        failures, exposures = self._pools
        evidence = log_evidence(self.model, failures, exposures + size, self.model.hazard(self.requirement))
        return float(evidence) + math.log(self.alpha)

    def _reached_at(self, size: float) -> bool:
        if size and abs(excess := self._excess(size)) > _CLOSE_CALL:
            return excess > 0
        sizes = [*self.sizes[:-1], check_exposure(self.model, size, "the last stage's size")]
        if not any(sizes):
            return False
        stages = build_stages(self.model, self.failures, sizes)
        return lower_limit(stages, self.alpha, "sequential") >= self.requirement
