"""The melded limit: the α quantile of the difference of the two Clopper–Pearson confidence distributions."""

import numpy as np
from scipy import optimize, special

from estimation._beta import beta_quantile

# Tanh-sinh rule on (0, 1): quantile functions are singular at both ends.
_STEP = 1 / 16
_STEPS = np.arange(-3.25, 3.25 + _STEP, _STEP)
_NODES = special.expit(np.pi * np.sinh(_STEPS))
_WEIGHTS = _STEP * np.pi * np.cosh(_STEPS) * _NODES * _NODES[::-1]


def melded_limit(x: int, n1: int, y: int, n2: int, alpha: float) -> float:
    """The α quantile of Beta(x, n1 − x + 1) − Beta(y + 1, n2 − y), which is a sum of two betas, less 1."""
    shapes = [(x, n1 - x + 1), (n2 - y, y + 1)]
    narrow, wide = sorted(shapes, key=lambda s: s[0] * s[1] / (sum(s) ** 2 * (sum(s) + 1)))
    if narrow[0] == 0:  # Beta(0, b) is the constant 0.
        return float(beta_quantile(*wide, alpha)) - 1

    def excess(total: float) -> float:
        # Integrate over the narrow variable, and only where the other's distribution function is smooth.
        start, stop = special.betainc(*narrow, np.clip([total - 1, total], 0, 1))
        rest = total - beta_quantile(*narrow, np.clip(start + (stop - start) * _NODES, 1e-30, 1))
        return start + (stop - start) * (_WEIGHTS @ special.betainc(*wide, np.clip(rest, 0, 1))) - alpha

    return float(optimize.brentq(excess, 0, 2, xtol=1e-14)) - 1
