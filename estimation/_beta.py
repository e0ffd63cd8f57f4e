"""A beta quantile that can be trusted."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

_WIDEST_LOG_ODDS = 745.0
_BISECTIONS = 64


def beta_quantile(a: float, b: float, chance: ArrayLike) -> NDArray[np.float64]:
    """SciPy's inverse is far off at some shapes, such as 1000 and 10⁸. Check it, and bisect where it is."""
    chance = np.asarray(chance, dtype=float)
    quantile = np.array(special.betaincinv(a, b, chance))
    slack = 1e-11 * np.minimum(quantile, 1 - quantile) + 4 * np.spacing(quantile)
    below, above = (special.betainc(a, b, np.clip(quantile + step, 0, 1)) for step in (-slack, slack))
    wrong = ~((below <= chance) & (chance <= above))
    if wrong.any():
        low, width = np.full(wrong.sum(), -_WIDEST_LOG_ODDS), 2 * _WIDEST_LOG_ODDS
        for _ in range(_BISECTIONS):
            width /= 2
            low += width * (special.betainc(a, b, special.expit(low + width)) < chance[wrong])
        quantile[wrong] = special.expit(low + width)
    return quantile
