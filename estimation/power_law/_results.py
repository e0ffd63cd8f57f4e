"""What the power-law fits return and raise."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class NoFitError(ValueError):
    """The data cannot determine a growth curve. The message is written to be shown to a manager."""


class Interval(NamedTuple):
    lower: float
    upper: float


@dataclass(frozen=True)
class TrendTest:
    """A test of a constant failure rate, with one-sided p-values against growth and against decline."""

    statistic: float
    p_growth: float
    p_decline: float

    @property
    def p_value(self) -> float:
        """Two-sided."""
        return min(1.0, 2 * min(self.p_growth, self.p_decline))


@dataclass(frozen=True)
class FitTest:
    """A goodness-of-fit test. A small p-value rejects the power law."""

    statistic: float
    p_value: float
    degrees_of_freedom: int | None = None


@dataclass(frozen=True)
class Band:
    """A fitted curve between two one-sided limits, each of which holds point by point, approximately."""

    estimate: tuple[float, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]


@dataclass(frozen=True)
class MtbfCurve:
    """Expected cumulative failures and instantaneous MTBF at each cumulative test time."""

    times: tuple[float, ...]
    cumulative_failures: Band
    mtbf: Band


@dataclass(frozen=True)
class ReliabilityCurve:
    """For each stage with trials: cumulative trials and expected failures at its end, and its reliability."""

    trials: tuple[int, ...]
    cumulative_failures: Band
    reliability: Band


def make_band(estimate: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> Band:
    return Band(tuple(estimate.tolist()), tuple(lower.tolist()), tuple(upper.tolist()))
