"""How the three fixed-size growth limits behave: how tight they are, and what breaks their confidence.

Run `python -m benchmarks.growth_methods`.
"""

import itertools
from bisect import bisect_left
from functools import cache

import numpy as np
from scipy import stats

from estimation import METHODS, demonstration_curve, pass_fail_growth

PROGRAMS = 2000
SCENARIOS = [  # trials, true reliabilities, confidence
    ((5, 5, 5, 5), (0.7, 0.8, 0.85, 0.9), 0.8),
    ((50, 50, 50, 50, 10), (0.8, 0.88, 0.92, 0.94, 0.95), 0.9),
    ((100,) * 5, (0.9,) * 5, 0.9),
    ((100,) * 4, (0.5, 0.65, 0.8, 0.95), 0.9),
]


@cache
def limit(successes: tuple[int, ...], trials: tuple[int, ...], confidence: float, method: str) -> float:
    return pass_fail_growth(successes, trials, confidence=confidence, method=method).lower_limit


def mean_shortfalls() -> None:
    print(f"Mean of max(truth - limit, 0) over {PROGRAMS} simulated programs, classical = 1")
    for trials, truth, confidence in SCENARIOS:
        programs = np.random.default_rng(1).binomial(trials, truth, (PROGRAMS, len(trials))).tolist()
        shortfall = {
            method: sum(max(truth[-1] - limit(tuple(row), trials, confidence, method), 0) for row in programs)
            for method in METHODS
        }
        ratios = {method: round(total / shortfall["classical"], 2) for method, total in shortfall.items()}
        print(f"  {trials} {truth} {confidence}: {ratios}", flush=True)


def successes_needed(successes: tuple[int, ...], trials: tuple[int, ...], method: str) -> int:
    """The shortest flawless last stage that takes the 90% limit to 0.9. Alone, that needs 22 trials."""
    return 1 + bisect_left(
        range(1, 64), True, key=lambda n: limit((*successes, n), (*trials, n), 0.9, method) >= 0.9
    )


def risk_of_sizing_from_history() -> None:
    print("Chance that a true 0.9 passes 0.9 at 90% confidence, with the last stage sized from three before")
    trials = (8, 12, 15)
    histories = list(itertools.product(*(range(size + 1) for size in trials)))
    chances = stats.binom.pmf(histories, trials, 0.9).prod(axis=1)
    for method in METHODS:
        risk = sum(
            chance * 0.9 ** successes_needed(history, trials, method)
            for history, chance in zip(histories, chances, strict=True)
            if chance > 1e-7
        )
        print(f"  {method}: {risk:.3f}", flush=True)


def risk_of_a_decline() -> None:
    print("The same for a true 0.9 in 10 trials, after two stages of 30 trials at a true 0.98")
    curve = demonstration_curve("pass_fail", [30, 30, 10], [0.98, 0.98, 0.9], requirement=0.9)
    print(" ", {method: round(chance, 3) for method, chance in curve.chance.items()})


if __name__ == "__main__":
    mean_shortfalls()
    risk_of_sizing_from_history()
    risk_of_a_decline()
