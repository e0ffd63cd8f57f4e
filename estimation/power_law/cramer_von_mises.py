"""The Cramér–von Mises test of the power law, on k ratios t_i / T. Its null law depends on k alone."""

from functools import cache

import numpy as np
from scipy import special

_PRIMES = np.array([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53])
_MAX_INTEGRATED = len(_PRIMES)
_BLOCK, _POINTS = 2**11, 2**17
_SMALLEST_P = 1 / _POINTS
_EIGENVALUES = 40
_FREQUENCY_STEP, _FREQUENCIES = 0.75, 2**11
_GRID = 2**14


def statistic(log_ratios: np.ndarray) -> np.ndarray:
    """From ln(t_i / T), ascending along the last axis, with the unbiased β."""
    k = log_ratios.shape[-1]
    fitted = np.exp((1 - k) * log_ratios / log_ratios.sum(axis=-1, keepdims=True))
    fitted -= (np.arange(k, dtype=fitted.dtype) + 0.5) / k
    return 1 / (12 * k) + (fitted**2).sum(axis=-1)


def p_value(observed: float, k: int) -> float:
    """The chance of a statistic at least this large, to about ±0.002. It uses no random numbers."""
    if k <= _MAX_INTEGRATED:
        return max(1 - int(np.searchsorted(_null_statistics(k), observed)) / _POINTS, _SMALLEST_P)
    # Each quantile's distance from that of the limiting law shrinks as 1/k.
    limiting, p_values = _limiting_law()
    integrated = _null_statistics(_MAX_INTEGRATED)[((1 - p_values) * (_POINTS - 1)).astype(int)]
    quantiles = limiting + (integrated - limiting) * _MAX_INTEGRATED / k
    return float(np.interp(observed, quantiles, p_values, left=1))


@cache
def _null_statistics(k: int) -> np.ndarray:
    """The sorted statistics of Richtmyer's points (multiples of √2, √3, ...), each turned into k ratios."""
    # In 32 bits, overflow takes the fractional part, and single precision halves the work.
    steps = (np.sqrt(_PRIMES[:k, None]) % 1 * 2**32).astype(np.uint32) | 1
    # Rényi: the i-th smallest ratio is the next larger one times the i-th root of a uniform.
    roots = np.triu(np.ones((k, k)) / np.arange(1, k + 1)).astype(np.float32)
    blocks = []
    for start in range(1, _POINTS, _BLOCK):
        signed = (steps * np.arange(start, start + _BLOCK, dtype=np.uint32)).view(np.int32)
        # Dropping the sign folds the points, which makes the integrand periodic.
        uniforms = np.abs(signed.astype(np.float32)) / 2**31
        blocks.append(statistic((roots @ np.log(uniforms)).T))
    return np.sort(np.concatenate(blocks))


@cache
def _limiting_law() -> tuple[np.ndarray, np.ndarray]:
    """Rising statistics, and their p-values as k grows without end.

    The limit is Σ λ_j χ²_j over the eigenvalues of the kernel min(s, t) − st − (s ln s)(t ln t).
    Its characteristic function is inverted by the midpoint rule, for all statistics in one Fourier transform.
    """
    waves = np.pi * np.arange(1, _EIGENVALUES + 1)
    projection = np.sqrt(2) * special.sici(waves)[0] / waves**2  # Of s ln s on the sine basis.
    eigenvalues = np.linalg.eigvalsh(np.diag(waves**-2) - np.outer(projection, projection))
    mean_of_rest = 1 / 6 - 2 / 27 - eigenvalues.sum()
    frequencies = _FREQUENCY_STEP * (np.arange(_FREQUENCIES) + 0.5)
    scaled = 2 * np.outer(eigenvalues, frequencies)
    phases = frequencies * mean_of_rest + np.arctan(scaled).sum(axis=0) / 2
    characteristic = np.exp(1j * phases - np.log1p(scaled**2).sum(axis=0) / 4)
    statistics = 2 * np.pi / _FREQUENCY_STEP * np.arange(_GRID) / _GRID
    sums = np.fft.fft(characteristic / frequencies, _GRID) * np.exp(-0.5j * _FREQUENCY_STEP * statistics)
    p_values = np.minimum.accumulate(0.5 + sums.imag * _FREQUENCY_STEP / np.pi)
    resolved = (p_values > _SMALLEST_P) & (p_values < 1 - _SMALLEST_P)
    return statistics[resolved], p_values[resolved]
