"""The 90% lower limit on B10 life from `reliability` and surpyval, by their default, the Fisher matrix."""

from collections.abc import Callable

import numpy as np
import surpyval
from reliability import Fitters

_NAMES = {
    "weibull": ("Fit_Weibull_2P", "Weibull"),
    "lognormal": ("Fit_Lognormal_2P", "LogNormal"),
    "loglogistic": ("Fit_Loglogistic_2P", "LogLogistic"),
}


def reliability_b10(times: np.ndarray, failed: np.ndarray, model: str) -> float:
    fit = getattr(Fitters, _NAMES[model][0])(
        times[failed],
        None if failed.all() else times[~failed],
        CI=0.8,  # two-sided
        quantiles=[0.1],
        show_probability_plot=False,
        print_results=False,
    )
    return float(fit.quantiles["Lower Estimate"].iloc[0])


def surpyval_b10(times: np.ndarray, failed: np.ndarray, model: str) -> float:
    fit = getattr(surpyval, _NAMES[model][1]).fit(times, (~failed).astype(int))
    return float(np.ravel(fit.quantile_cb(0.1, alpha_ci=0.1, bound="lower"))[0])


def surpyval_inspected(lows: np.ndarray, highs: np.ndarray, failed: np.ndarray, counts: np.ndarray) -> float:
    """The Weibull estimate of B10 life, with no limit."""
    between = failed & (lows > 0)
    ends = np.column_stack([np.where(between, lows, highs), highs])
    return float(surpyval.Weibull.fit(ends, np.select([between, failed], [2, -1], 1), counts).qf(0.1))


PEERS: dict[str, Callable[[np.ndarray, np.ndarray, str], float]] = {
    "reliability": reliability_b10,
    "surpyval": surpyval_b10,
}
