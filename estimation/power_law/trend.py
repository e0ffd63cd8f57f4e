"""Tests of a constant failure rate. Under it, the k ratios t_i / T are independent and uniform."""

import math

import numpy as np
from scipy import special

from estimation.power_law._results import TrendTest

_MAX_EXACT_LAPLACE = 200


def laplace_test(ratios: np.ndarray) -> TrendTest:
    """The standardised sum of the ratios; negative under growth. Exact up to 200 ratios, normal above."""
    k, total = len(ratios), float(ratios.sum())
    statistic = (total - k / 2) / math.sqrt(k / 12)
    if k <= _MAX_EXACT_LAPLACE:
        growth, decline = _uniform_sum_cdf(total, k), _uniform_sum_cdf(k - total, k)
    else:
        growth, decline = special.ndtr([statistic, -statistic])
    return TrendTest(statistic, float(growth), float(decline))


def _uniform_sum_cdf(total: float, k: int) -> float:
    """Irwin–Hall, by F_j(x) = (x F_(j−1)(x) + (j − x) F_(j−1)(x − 1)) / j. scipy.stats is slow to load."""
    points = total - np.arange(k + 1)
    chances = (points >= 0).astype(float)
    for j in range(1, k + 1):
        weights = np.clip(points[:-j] / j, 0, 1)
        chances = weights * chances[:-1] + (1 - weights) * chances[1:]
    return float(chances[0])


def chi_square_test(ratios: np.ndarray) -> TrendTest:
    """2 Σ ln(T / t_i), exactly chi-square with 2k degrees of freedom; large under growth."""
    k, w = len(ratios), -float(np.log(ratios).sum())
    return TrendTest(2 * w, float(special.gammaincc(k, w)), float(special.gammainc(k, w)))
