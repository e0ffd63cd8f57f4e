"""Tests of a constant failure rate. Under it, the k ratios t_i / T are independent and uniform."""

import math

import numpy as np
import scipy  # Its submodules load on first use, and scipy.stats is slow to load.
from scipy import special

from estimation.power_law._results import TrendTest

_MAX_EXACT_LAPLACE = 200


def laplace_test(ratios: np.ndarray) -> TrendTest:
    """The standardised sum of the ratios; negative under growth. Exact up to 200 ratios, normal above."""
    k, total = len(ratios), float(ratios.sum())
    statistic = (total - k / 2) / math.sqrt(k / 12)
    if k <= _MAX_EXACT_LAPLACE:
        growth, decline = np.clip(scipy.stats.irwinhall.cdf([total, k - total], k), 0, 1)
    else:
        growth, decline = special.ndtr([statistic, -statistic])
    return TrendTest(statistic, float(growth), float(decline))


def chi_square_test(ratios: np.ndarray) -> TrendTest:
    """2 Σ ln(T / t_i), exactly chi-square with 2k degrees of freedom; large under growth."""
    k, w = len(ratios), -float(np.log(ratios).sum())
    return TrendTest(2 * w, float(special.gammaincc(k, w)), float(special.gammainc(k, w)))
