"""Fan's limit written straight from its definition: the oracle of the tests and the benchmark's baseline."""

from collections.abc import Iterator

import numpy as np
from scipy import optimize, special

Outcome = tuple[int, int]


def set_limit(outcomes: set[Outcome], n1: int, n2: int, alpha: float) -> float:
    """inf{p1 − p2 : P(outcomes) ≥ α}."""
    member = np.zeros((n1 + 1, n2 + 1))
    member[tuple(zip(*outcomes, strict=True))] = 1

    def binomial(n: int, p: np.ndarray) -> np.ndarray:
        k, p = np.arange(n + 1), np.clip(p, 0, 1)[:, None]
        return special.binom(n, k) * p**k * (1 - p) ** (n - k)

    def greatest(d: float, low: float, high: float, zooms: int) -> float:
        p2 = np.linspace(low, high, 201)
        chance = ((binomial(n1, p2 + d) @ member) * binomial(n2, p2)).sum(axis=1)
        if zooms == 0:
            return chance.max()
        padded = np.pad(chance, 1, constant_values=-1)
        peaks = np.flatnonzero((chance > padded[:-2]) & (chance >= padded[2:]))
        peaks = sorted(peaks, key=lambda i: -chance[i])[: 6 if zooms == 2 else 1]
        return max(greatest(d, p2[max(i - 1, 0)], p2[min(i + 1, 200)], zooms - 1) for i in peaks)

    if member.all():
        return -1.0
    return optimize.brentq(lambda d: greatest(d, max(0, -d), min(1, 1 - d), 2) - alpha, -1, 1, xtol=1e-13)


def limits_by_definition(n1: int, n2: int, alpha: float) -> Iterator[tuple[Outcome, float]]:
    """Every outcome with its limit, best first. Each step scores every candidate afresh."""
    admitted: set[Outcome] = set()
    waiting = {(x, y) for x in range(n1 + 1) for y in range(n2 + 1)}
    while waiting:
        groups = {
            frozenset({(x, y), (n1 - y, n1 - x)} if n1 == n2 else {(x, y)})
            for x, y in waiting
            if (x + 1, y) not in waiting and (x, y - 1) not in waiting
        }
        scores = {group: set_limit(admitted | group, n1, n2, alpha) for group in groups}
        tied = [group for group in groups if scores[group] >= max(scores.values()) - 1e-9]
        winner = max(tied, key=lambda group: max((x * n2 - y * n1, x) for x, y in group))
        admitted |= winner
        waiting -= winner
        for outcome in winner:
            yield outcome, scores[winner]
