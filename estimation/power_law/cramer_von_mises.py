"""The Cramér–von Mises test of the power law, on k ratios t_i / T. Its null law depends on k alone."""

from functools import cache, lru_cache

import numpy as np
import scipy
from scipy import special

_MAX_INTEGRATED = 100
_BLOCK, _BLOCKS = 2**12, 2**5
_EIGENVALUES = 200
_FREQUENCY_STEP = 0.75
_BEYOND_PRECISION = 3.0


def statistic(log_ratios: np.ndarray) -> np.ndarray:
    """From ln(t_i / T), ascending along the last axis, with the unbiased β."""
    k = log_ratios.shape[-1]
    fitted = np.exp((1 - k) * log_ratios / log_ratios.sum(axis=-1, keepdims=True))
    return 1 / (12 * k) + ((fitted - (np.arange(k) + 0.5) / k) ** 2).sum(axis=-1)


def p_value(observed: float, k: int) -> float:
    """The chance of a statistic at least this large, to about ±0.002. It uses no random numbers."""
    if k > _MAX_INTEGRATED:
        # The distance from the limiting law shrinks as 1/k.
        share = _MAX_INTEGRATED / k
        return share * p_value(observed, _MAX_INTEGRATED) + (1 - share) * _limiting_p_value(observed)
    null = _null_statistics(k)
    return (len(null) - int(np.searchsorted(null, observed)) + 1) / (len(null) + 1)


@lru_cache(maxsize=16)
def _null_statistics(k: int) -> np.ndarray:
    """The sorted statistics of the first 2^17 Sobol' points, each turned into k ordered uniform ratios."""
    sobol = scipy.stats.qmc.Sobol(k, scramble=False)
    blocks = []
    for _ in range(_BLOCKS):
        uniforms = sobol.random(_BLOCK) + 0.5 / (_BLOCK * _BLOCKS)
        # Rényi: the i-th smallest ratio is the next larger one times the i-th root of a uniform.
        gaps = np.log(uniforms) / np.arange(1, k + 1)
        blocks.append(statistic(np.cumsum(gaps[:, ::-1], axis=1)[:, ::-1]))
    return np.sort(np.concatenate(blocks))


def _limiting_p_value(observed: float) -> float:
    """Inverts the characteristic function by the midpoint rule."""
    frequencies, weighted = _limiting_characteristic()
    terms = weighted * np.exp(-1j * frequencies * min(observed, _BEYOND_PRECISION))
    return float(np.clip(0.5 + terms.imag.sum(), 1e-9, 1))


@cache
def _limiting_characteristic() -> tuple[np.ndarray, np.ndarray]:
    """The limit is Σ λ_j χ²_j over the eigenvalues of the kernel min(s, t) − st − (s ln s)(t ln t)."""
    waves = np.pi * np.arange(1, _EIGENVALUES + 1)
    projection = np.sqrt(2) * special.sici(waves)[0] / waves**2  # Of s ln s on the sine basis.
    eigenvalues = np.linalg.eigvalsh(np.diag(waves**-2) - np.outer(projection, projection))
    mean_of_rest = 1 / 6 - 2 / 27 - eigenvalues.sum()
    frequencies = _FREQUENCY_STEP * (np.arange(5000) + 0.5)
    logs = (
        1j * frequencies * mean_of_rest - sum(np.log(1 - 2j * frequencies * each) for each in eigenvalues) / 2
    )
    return frequencies, np.exp(logs) * _FREQUENCY_STEP / (np.pi * frequencies)
