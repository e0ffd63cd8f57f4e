"""Planned growth curves: the idealised curve of MIL-HDBK-189, and PM2."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from scipy import special

from estimation._checks import (
    TooLargeError,
    check_confidence,
    check_non_negative,
    check_positive,
    check_probability,
)
from estimation.power_law import _model
from estimation.power_law._pivots import conditional_count_root

_MAX_PLANNED_FAILURES = 10_000


class _Plan(ABC):
    @abstractmethod
    def mtbf(self, time: float) -> float:
        """The planned instantaneous MTBF at a cumulative test time."""

    @abstractmethod
    def expected_failures(self, time: float) -> float:
        """The failures expected by a cumulative test time."""

    def stage_mtbfs(self, times: Iterable[float]) -> tuple[float, ...]:
        """Each stage's average MTBF, from the stages' own test times: its time over its expected failures.

        A stage with no time gets the curve's value at that point.
        """
        ends = accumulate(_model.check_each(times, "times", check_non_negative), initial=0.0)
        return tuple(
            self.mtbf(stop) if math.isclose(start, stop, rel_tol=1e-12) else self._average_mtbf(start, stop)
            for start, stop in pairwise(ends)
        )

    @abstractmethod
    def _average_mtbf(self, start: float, stop: float) -> float:
        """Never from a difference of expected failures, which rounds to 0 where the curve is steep."""

    def _clean(self, **checks: Callable[[Any, str], float]) -> None:
        for name, check in checks.items():
            object.__setattr__(self, name, check(getattr(self, name), name))


@dataclass(frozen=True)
class IdealisedPlan(_Plan):
    """MTBF is `initial_mtbf` through the first phase, then initial × (t / first phase)^rate / (1 − rate).

    >>> round(IdealisedPlan(initial_mtbf=48, first_phase_time=500, growth_rate=0.3).mtbf(3000), 1)
    117.4
    """

    initial_mtbf: float
    first_phase_time: float
    growth_rate: float

    def __post_init__(self) -> None:
        self._clean(initial_mtbf=_check_time, first_phase_time=_check_time, growth_rate=check_non_negative)
        if self.growth_rate >= 1:
            raise ValueError(f"growth_rate must be less than 1, not {self.growth_rate}")

    def mtbf(self, time: float) -> float:
        time = check_non_negative(time, "time")
        if time <= self.first_phase_time:
            return self.initial_mtbf
        return self._cumulative_mtbf(time) / (1 - self.growth_rate)

    def expected_failures(self, time: float) -> float:
        time = check_non_negative(time, "time")
        return time / self._cumulative_mtbf(time)

    def time_to_reach(self, requirement: float) -> float | None:
        """The cumulative test time at which the curve reaches an MTBF. None if it never does."""
        if check_positive(requirement, "requirement") <= self.initial_mtbf:
            return 0.0
        beta = 1 - self.growth_rate
        more = _model.further_time(self.first_phase_time, beta, self.initial_mtbf / beta, requirement)
        return None if more is None else self.first_phase_time + more

    def chance_of_demonstrating(
        self, requirement: float, total_time: float, *, confidence: float = 0.9
    ) -> float:
        """The chance that `fit_power_law`'s lower limit meets the requirement, if the test follows the plan.

        As in the handbook, failures are taken to follow the power law from time 0.
        """
        requirement, alpha = check_positive(requirement, "requirement"), 1 - check_confidence(confidence)
        if check_positive(total_time, "total_time") <= self.first_phase_time:
            raise ValueError(
                f"total_time must exceed the first phase ({self.first_phase_time:g}), not {total_time}"
            )
        expected = self.expected_failures(total_time)
        if expected > _MAX_PLANNED_FAILURES:
            raise TooLargeError(
                f"a plan must expect at most {_MAX_PLANNED_FAILURES:,} failures, not {expected:,.0f}"
            )
        reach = 7 * math.sqrt(expected) + 10
        counts = np.arange(max(2, int(expected - reach)), int(expected + reach))
        # With n failures the limit is wT / root, and βw is Gamma(n).
        roots = np.array([conditional_count_root(n, at_most=alpha) for n in counts.tolist()])
        passing = special.gammaincc(counts, roots * requirement / (expected * self.mtbf(total_time)))
        chances = np.exp(special.xlogy(counts, expected) - expected - special.gammaln(counts + 1))
        return min(float(chances @ passing), 1.0)

    def _average_mtbf(self, start: float, stop: float) -> float:
        if stop <= self.first_phase_time:
            return self.initial_mtbf
        growing_from = max(start, self.first_phase_time)
        rise = math.expm1((1 - self.growth_rate) * math.log1p((stop - growing_from) / growing_from))
        failures = (growing_from - start) / self.initial_mtbf + self.expected_failures(growing_from) * rise
        return (stop - start) / failures

    def _cumulative_mtbf(self, time: float) -> float:
        return self.initial_mtbf * max(time / self.first_phase_time, 1) ** self.growth_rate


@dataclass(frozen=True)
class PM2Plan(_Plan):
    """The curve that rises from `initial_mtbf` to `goal_mtbf` at `total_time`, as failure modes are fixed.

    `management_strategy` (MS) is the share of the initial failure rate in modes that will be fixed once seen.
    `fix_effectiveness` (d) is the share of a mode's rate that its fix removes. The failure rate at time t is
    (1 − MS d bt / (1 + bt)) / initial MTBF, with b set by the goal.

    >>> plan = PM2Plan(initial_mtbf=100, goal_mtbf=200, total_time=5000, management_strategy=0.95,
    ...                fix_effectiveness=0.7)
    >>> round(plan.mtbf(1000)), round(plan.growth_potential)
    (134, 299)
    """

    initial_mtbf: float
    goal_mtbf: float
    total_time: float
    management_strategy: float
    fix_effectiveness: float

    def __post_init__(self) -> None:
        self._clean(
            initial_mtbf=_check_time,
            goal_mtbf=_check_time,
            total_time=_check_time,
            management_strategy=check_positive,
            fix_effectiveness=check_probability,
        )
        if self.management_strategy > 1:
            raise ValueError(f"management_strategy must be at most 1, not {self.management_strategy}")
        if self.goal_mtbf <= self.initial_mtbf:
            raise ValueError(
                f"goal_mtbf must exceed initial_mtbf ({self.initial_mtbf:g}), not {self.goal_mtbf:g}"
            )
        if self._share_found(self.goal_mtbf) >= 1:
            raise ValueError(
                f"goal_mtbf must be below {self.growth_potential:g}, the most that this management strategy "
                f"and fix effectiveness can reach, not {self.goal_mtbf:g}"
            )

    @property
    def growth_potential(self) -> float:
        """The MTBF that endless testing would approach."""
        return self.initial_mtbf / (1 - self._removable)

    def mtbf(self, time: float) -> float:
        unfound = 1 / (1 + self._pace * check_non_negative(time, "time"))
        return self.initial_mtbf / (1 - self._removable * (1 - unfound))

    def expected_failures(self, time: float) -> float:
        time = check_non_negative(time, "time")
        removable = self._removable * math.log1p(self._pace * time) / self._pace
        return ((1 - self._removable) * time + removable) / self.initial_mtbf

    def time_to_reach(self, requirement: float) -> float | None:
        """The cumulative test time at which the curve reaches an MTBF. None if it never does."""
        found = max(self._share_found(check_positive(requirement, "requirement")), 0.0)
        return found / (1 - found) / self._pace if found < 1 else None

    def _average_mtbf(self, start: float, stop: float) -> float:
        unfound_at_start = 1 / (1 + self._pace * start)
        stretch = self._pace * (stop - start) * unfound_at_start
        unfound = unfound_at_start * (math.log1p(stretch) / stretch if stretch else 1)
        return self.initial_mtbf / (1 - self._removable * (1 - unfound))

    @property
    def _removable(self) -> float:
        return self.management_strategy * self.fix_effectiveness

    @property
    def _pace(self) -> float:
        found = self._share_found(self.goal_mtbf)
        return found / (1 - found) / self.total_time

    def _share_found(self, mtbf: float) -> float:
        """The share of the fixable failure rate that must have been seen to reach an MTBF."""
        return (1 - self.initial_mtbf / mtbf) / self._removable


def _check_time(value: Any, name: str) -> float:
    time = check_positive(value, name)
    _model.check_time_range(time, time)
    return time
