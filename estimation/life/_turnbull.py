"""The failed fraction of an inspected sample, with no model: Turnbull's self-consistent estimate."""

import numpy as np

from estimation.life.sample import Array, Sample

_MOST_ROUNDS = 5_000
_MOST_WORK = 30_000_000  # rounds × rows
_SETTLED = 1e-9


def failed_fraction(sample: Sample, times: Array) -> Array:
    """The estimate at some of the sample's own times. Between them the data do not settle it."""
    exact, suspended, inspected = sample.failures, sample.suspensions, sample.intervals
    # Each unit failed in (low, high].
    lows = np.concatenate([np.nextafter(exact.values, -np.inf), suspended.values, inspected.lows])
    highs = np.concatenate([exact.values, np.full_like(suspended.values, np.inf), inspected.values])
    weights = sample.counts / sample.counts.sum()
    # All mass lies at the upper ends that are the first after some lower end.
    ends = np.unique(highs)
    support = ends[np.unique(np.searchsorted(ends, lows, side="right"))]
    first, after = (np.searchsorted(support, side, side="right") for side in (lows, highs))
    size = len(support) + 1
    fraction = np.linspace(0, 1, size)
    for _ in range(min(_MOST_ROUNDS, max(_MOST_WORK // len(lows), 50))):
        pull = weights / (fraction[after] - fraction[first])
        gain = np.cumsum(np.bincount(first, pull, size) - np.bincount(after, pull, size))[:-1]
        before, fraction = fraction, np.append(0.0, np.cumsum(np.diff(fraction) * gain))
        if np.abs(fraction - before).max() < _SETTLED:
            break
    return np.minimum(fraction[np.searchsorted(support, times, side="right")], 1)
