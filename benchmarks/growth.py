"""CPU time and memory of the growth limits and the planner, beside enumeration of the definition.

Run `OPENBLAS_NUM_THREADS=1 python -m benchmarks.growth`. `--largest` adds every stage's limit at the
supported size, which takes minutes. All data but the paper's are invented, from a fixed seed.
"""

import argparse
import math
import statistics
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import optimize, stats

from estimation import (
    ALL_METHODS,
    MAX_FAILURES,
    MAX_STAGES,
    affordable_failures,
    demonstration_curve,
    pass_fail_growth,
    pass_fail_stage_limits,
    sequential_plan,
    trials_needed,
)

Product = tuple[list[int], list[int]]  # successes and trials

PAPER: Product = [8, 4, 13, 8], [8, 7, 15, 10]
SIX_BY_TEN: Product = [6, 7, 7, 8, 9, 9], [10] * 6


def enumerated_limit(successes: list[int], trials: list[int], alpha: float = 0.1) -> float:
    """The lexicographic limit by ranking every outcome once, vectorised, with the latest stage first."""
    sizes = np.array(trials[::-1])
    observed = sizes - successes[::-1]
    outcomes = np.indices(sizes + 1, dtype=np.int16).reshape(len(sizes), -1)
    row = np.ravel_multi_index(observed, sizes + 1)
    failures = [0, *outcomes.cumsum(axis=0, dtype=np.int16)]
    exposure = [0, *sizes.cumsum()]
    rates = [np.zeros(outcomes.shape[1])] * len(sizes)
    for start in range(len(sizes)):
        lowest = np.inf
        for end in range(len(sizes), start, -1):
            lowest = np.minimum(lowest, (failures[end] - failures[start]) / (exposure[end] - exposure[start]))
            rates[end - 1] = np.maximum(rates[end - 1], lowest)
    wins = np.ones(outcomes.shape[1], dtype=bool)
    for key in reversed([outcomes[0], *rates, *outcomes[1:]]):
        wins = (key < key[row]) | ((key == key[row]) & wins)
    ways = np.prod(
        [stats.binom.pmf(range(n + 1), n, 0.5)[f[wins]] for n, f in zip(sizes, outcomes, strict=True)], 0
    )
    weights = np.bincount(failures[-1][wins], ways) * 2.0 ** exposure[-1]
    totals = np.arange(len(weights))
    return optimize.brentq(
        lambda r: weights @ ((1 - r) ** totals * r ** (exposure[-1] - totals)) - alpha, 0, 1
    )


def invented_product(stages: int, trials: int, failures: int, *, growing: bool) -> Product:
    """Stages of about `trials` each, with `failures` in all. Growth cuts the failure rate ninefold."""
    rng = np.random.default_rng(1)
    sizes = rng.integers(0.9 * trials, 1.1 * trials, stages)
    shares = sizes * (np.linspace(9, 1, stages) if growing else 1)
    return (sizes - rng.multinomial(failures, shares / shares.sum())).tolist(), sizes.tolist()


def cpu_ms(call: Callable[[], object]) -> float:
    """The median over as many runs as fit in about half a second."""
    seconds: list[float] = []
    while sum(seconds) < 0.5:
        start = time.process_time()
        call()
        seconds.append(time.process_time() - start)
    return 1000 * statistics.median(seconds)


def peak_mb(call: Callable[[], object]) -> float:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def compare_with_enumeration() -> None:
    print("Lexicographic limit beside enumeration")
    for name, product in [("the paper's design", PAPER), ("6 stages of 10 trials", SIX_BY_TEN)]:
        fast, slow = partial(pass_fail_growth, *product), partial(enumerated_limit, *product)
        if not math.isclose(fast().lower_limit, slow(), rel_tol=1e-10):
            raise SystemExit(f"the two limits differ for {name}")
        ours, theirs = cpu_ms(fast), cpu_ms(slow)
        print(
            f"  {name}: {ours:.2f} ms, {peak_mb(fast):.2f} MB; "
            f"enumeration {theirs:.1f} ms, {peak_mb(slow):.1f} MB; {theirs / ours:.0f} times faster"
        )


def measure_sizes(largest: bool) -> None:
    print("One limit, its peak memory, and every stage's limit")
    for stages, trials, failures in [
        (20, 1000, 2000),
        (200, 5000, 100_000),
        (MAX_STAGES, 40_000, MAX_FAILURES),
    ]:
        for growing in (True, False):
            product = invented_product(stages, trials, failures, growing=growing)
            print(f"  {stages} stages, {failures:,} failures, {'growing' if growing else 'flat'}")
            for method in ALL_METHODS:
                one = partial(pass_fail_growth, *product, method=method)
                line = f"    {method:14}{cpu_ms(one):8.1f} ms{peak_mb(one):7.1f} MB"
                if largest or failures < MAX_FAILURES:
                    line += f"{cpu_ms(partial(pass_fail_stage_limits, *product, method=method)):9.0f} ms"
                print(line, flush=True)


def measure_planner() -> None:
    print("Planner")
    sizes = np.random.default_rng(1).integers(5800, 7400, 30)
    calls: dict[str, Callable[[], object]] = {
        "curve, the paper's design": partial(
            demonstration_curve, "pass_fail", PAPER[1], [0.8, 0.85, 0.9, 0.95], requirement=0.8
        ),
        "curve, 30 stages and 20,000 expected failures": partial(
            demonstration_curve, "pass_fail", sizes, np.linspace(0.89, 0.905, 30), requirement=0.9
        ),
        "trials needed, 20 stages of 1,000 trials": partial(
            trials_needed, *invented_product(20, 1000, 2000, growing=True), requirement=0.97, more_failures=2
        ),
        "sequential plan, MTBF of 1.2 times the requirement": partial(
            sequential_plan, "timed", requirement=1, hoped_value=1.2
        ),
    }
    for method in ALL_METHODS:
        calls[f"affordable failures, 250 stages and 100,000 failures, {method}"] = partial(
            affordable_failures, "timed", [399] * 249, [400] * 249, 400, requirement=1, method=method
        )
    for name, call in calls.items():
        print(f"  {name}: {cpu_ms(call):.0f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--largest", action="store_true")
    largest = parser.parse_args().largest
    compare_with_enumeration()
    measure_sizes(largest)
    measure_planner()


if __name__ == "__main__":
    main()
