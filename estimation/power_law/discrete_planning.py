"""PM2-Discrete: the planned growth curve of a one-shot product."""

import math
from dataclasses import dataclass

from estimation._checks import check_count, check_number, check_positive, check_probability


@dataclass(frozen=True)
class PM2DiscretePlan:
    """The curve from `initial_reliability` on the first trial to `goal_reliability` on the last.

    With a = `management_strategy` × `fix_effectiveness`, reliability on trial t is the initial one to the power
    1 − a (t − 1) / (n + t − 1), where the goal sets n. Hall, "Methodology for Evaluating Reliability Growth
    Programs of Discrete Systems".

    >>> round(PM2DiscretePlan(0.8987, 0.9639, 400, 0.9, 0.8).reliability(100), 4)
    0.9496
    """

    initial_reliability: float
    goal_reliability: float
    total_trials: int
    management_strategy: float
    fix_effectiveness: float

    def __post_init__(self) -> None:
        for name in ("initial_reliability", "goal_reliability", "fix_effectiveness"):
            object.__setattr__(self, name, check_probability(getattr(self, name), name))
        object.__setattr__(self, "total_trials", check_count(self.total_trials, "total_trials"))
        strategy = check_positive(self.management_strategy, "management_strategy")
        object.__setattr__(self, "management_strategy", strategy)
        if strategy > 1:
            raise ValueError(f"management_strategy must be at most 1, not {strategy}")
        if self.total_trials < 2:
            raise ValueError(f"total_trials must be at least 2, not {self.total_trials}")
        if not 0 < self._share_found(self.goal_reliability) < 1:
            raise ValueError(
                f"goal_reliability must be above initial_reliability ({self.initial_reliability:g}) and below "
                f"{self.growth_potential:g}, the most that this management strategy and fix effectiveness can "
                f"reach, not {self.goal_reliability:g}"
            )

    @property
    def growth_potential(self) -> float:
        """The reliability that endless testing would approach."""
        return self.initial_reliability ** (1 - self._removable)

    def reliability(self, trial: float) -> float:
        """The planned reliability on a trial, counted from 1."""
        if (before := check_number(trial, "trial") - 1) < 0:
            raise ValueError(f"trial must be 1 or more, not {trial}")
        return self.initial_reliability ** (1 - self._removable * before / (self._half_way + before))

    def trials_to_reach(self, requirement: float) -> int | None:
        """The first trial on which the curve reaches a reliability. None if it never does."""
        found = max(self._share_found(check_probability(requirement, "requirement")), 0.0)
        # The goal itself is reached on the last trial, whatever the rounding.
        return 1 + math.ceil(self._half_way * found / (1 - found) * (1 - 1e-12)) if found < 1 else None

    @property
    def _removable(self) -> float:
        return self.management_strategy * self.fix_effectiveness

    @property
    def _half_way(self) -> float:
        """The trials after which half of the fixable failure rate has been seen."""
        return (self.total_trials - 1) * (1 / self._share_found(self.goal_reliability) - 1)

    def _share_found(self, reliability: float) -> float:
        return (1 - math.log(reliability) / math.log(self.initial_reliability)) / self._removable
