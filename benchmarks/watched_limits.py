"""False demonstrations under each growth method, read once and watched, and the test sizes that each needs.

Run `python -m benchmarks.watched_limits`. Nothing is simulated: a recursion follows every path of a last stage,
after each outcome of two earlier stages that is likelier than one in a million.
"""

from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from estimation import ALL_METHODS, affordable_failures

REQUIREMENT, WANTED_CHANCE = 0.9, 0.8
EARLIER_TRIALS, LONGEST = (10, 15), 100
SIZES = np.arange(1, LONGEST + 1)
GOOD_PRODUCTS = {"growing": (0.8, 0.9, 0.98), "steady": (0.98, 0.98, 0.98)}

Floats = NDArray[np.float64]


@cache
def allowances(history: tuple[int, ...], method: str) -> list[int]:
    """The most failures that pass at each size of the last stage; -1 where none does."""
    answers = (
        affordable_failures(
            "pass_fail", history, EARLIER_TRIALS, size, requirement=REQUIREMENT, method=method
        )
        for size in SIZES
    )
    return [-1 if most is None else most for most in answers]


def watch(allowed: list[int], rate: float) -> Floats:
    """By each size: the chance of having passed, and the mean trials of a test that may run that far.

    Such a test ends when it passes, or has more failures than it could afford at that size.
    """
    running, spent, passed, rows = np.eye(LONGEST + 1)[0], np.zeros(LONGEST + 1), 0.0, []
    for most in allowed:
        spent += running
        running = np.convolve(running, [1 - rate, rate])[:-1]
        passed += running[: most + 1].sum()
        running[: most + 1] = 0
        rows.append((passed, spent[: most + 1].sum()))
    return np.array(rows).T


def behaviour(truth: tuple[float, ...], method: str) -> Floats:
    """By each size: the chance of passing if read only then, and the two rows of `watch`."""
    rates, total = 1 - np.array(truth), np.zeros((3, LONGEST))
    for history in product(*(range(size + 1) for size in EARLIER_TRIALS)):
        if (weight := stats.binom.pmf(history, EARLIER_TRIALS, rates[:-1]).prod()) > 1e-6:
            allowed = allowances(history, method)
            total += weight * np.vstack(
                [stats.binom.cdf(allowed, SIZES, rates[-1]), watch(allowed, rates[-1])]
            )
    return total


def size_needed(truth: tuple[float, ...], method: str) -> str:
    """A fixed-size method is read once, and the sequential one is watched."""
    once, watched, mean = behaviour(truth, method)
    if method != "sequential":
        return str(SIZES[once >= WANTED_CHANCE][0])
    enough = watched >= WANTED_CHANCE
    return f"{mean[enough][0]:.0f} on average, {SIZES[enough][0]} at most"


def main() -> None:
    print("method | read once at 40 | watched to 40 | watched to 100 |", " | ".join(GOOD_PRODUCTS))
    for method in ALL_METHODS:
        once, watched, _ = behaviour((REQUIREMENT,) * 3, method)
        risks = [f"{risk:.1%}" for risk in (once[39], watched[39], watched[99])]
        sizes = [size_needed(truth, method) for truth in GOOD_PRODUCTS.values()]
        print(" | ".join([method, *risks, *sizes]), flush=True)


if __name__ == "__main__":
    main()
