"""Bias of the projections, and coverage of the projected MTBF's approximate 90% limit, in simulated tests.

Run as `python -m benchmarks.projection_coverage [TESTS]`. Each test draws its modes' rates from a gamma
distribution, and each effectiveness from 0.5 to 0.9. Every mode that fails is then fixed.
"""

import itertools
import sys

import numpy as np

from estimation import FailureMode, project_mtbf, project_reliability

MODES, SHAPE = (20, 200), 0.5


def draw(chance, modes, total):
    rates = chance.gamma(SHAPE, size=modes)
    return rates * total / rates.sum(), chance.uniform(0.5, 0.9, modes)


def timed(chance, modes, failures, tests):
    """For each method and overstatement of effectiveness: the bias of the failure rate, and the coverage."""
    seen = {case: [] for case in itertools.product(("stein", "crow"), (0, 0.2))}
    for _ in range(tests):
        rates, hoped = draw(chance, modes, failures)
        counts = chance.poisson(rates)
        if np.count_nonzero(counts) < 2:  # Crow's model refuses these.
            continue
        pairs = zip(counts[counts > 0], hoped[counts > 0], strict=True)
        fixes = [FailureMode(int(n), "delayed", d, (1 - chance.random(n)).tolist()) for n, d in pairs]
        results = {method: project_mtbf(fixes, test_time=1, method=method) for method in ("stein", "crow")}
        for method, over in seen:
            true, result = rates @ (1 - (hoped - over) * (counts > 0)), results[method]
            seen[method, over].append((1 / result.projected, true, result.lower_limit <= 1 / true))
    means = {case: np.mean(rows, axis=0) for case, rows in seen.items()}
    return [f"{rate / true - 1:+.0%}, {covered:.0%}" for rate, true, covered in means.values()]


def one_shot(chance, modes, reliability, trials, tests):
    """The bias of the projected reliability. A failed trial records only the first of its modes."""
    errors = []
    for _ in range(tests):
        hazards, hoped = draw(chance, modes, -np.log(reliability))
        counts = chance.multinomial(chance.binomial(trials, 1 - reliability), hazards / hazards.sum())
        fixes = [FailureMode(int(n), "delayed", d) for n, d in zip(counts, hoped, strict=True) if n]
        true = np.prod(1 + np.expm1(-hazards) * (1 - hoped * (counts > 0)))
        errors.append(project_reliability(fixes, trials=trials).projected - true)
    return f"{np.mean(errors):+.3f}"


def main(tests=2000):
    chance = np.random.default_rng(1)
    print("| modes | failures expected | Stein | Stein, 0.2 too hopeful | Crow | Crow, 0.2 too hopeful |")
    for modes, failures in itertools.product(MODES, (10, 40, 150)):
        print(f"| {modes} | {failures} |", " | ".join(timed(chance, modes, failures, tests)), "|")
    print("| modes | reliability | 30 trials | 200 trials |")
    for modes, reliability in itertools.product(MODES, (0.5, 0.75, 0.9)):
        biases = (one_shot(chance, modes, reliability, trials, tests) for trials in (30, 200))
        print(f"| {modes} | {reliability} |", " | ".join(biases), "|")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
