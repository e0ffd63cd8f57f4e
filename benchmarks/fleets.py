"""Bias of a fleet's β, coverage of its mean failures' 90% limits, and how often its trend test speaks.

Run as `python -m benchmarks.fleets [FLEETS]`. Units are watched to ages from 0.5 to 1.5, and expect 2.5 failures
by age 1. Where they differ, each one's rate is multiplied by a gamma variable of mean 1 and variance 0.5.
"""

import itertools
import sys

import numpy as np

from estimation import fit_fleet


def simulate(chance, units, beta, differ):
    ends = chance.uniform(0.5, 1.5, units)
    rates = 2.5 * (chance.gamma(2, 0.5, units) if differ else 1)
    counts = chance.poisson(rates * ends**beta)
    ages = [end * (1 - chance.random(count)) ** (1 / beta) for end, count in zip(ends, counts, strict=True)]
    return fit_fleet(ages, ends) if counts.any() else None


def main(fleets=2000):
    chance = np.random.default_rng(1)
    print("| units | rates | bias of β | lower limit | upper limit | wear found | false trend |")
    for units, differ in itertools.product((3, 10, 40), (False, True)):
        wearing, steady = (
            [fit for _ in range(fleets) if (fit := simulate(chance, units, beta, differ))]
            for beta in (1.5, 1)
        )
        limits = np.array([both for fit in wearing if (both := fit.mean_failures_limits(0.5))])
        true = 2.5 * 0.5**1.5
        shares = [
            limits[:, 0] <= true,
            limits[:, 1] >= true,
            [fit.trend.p_decline < 0.05 for fit in wearing],
            [fit.trend.p_value < 0.1 for fit in steady],
        ]
        bias = np.mean([fit.beta for fit in wearing]) / 1.5 - 1
        cells = " | ".join(f"{np.mean(share):.0%}" for share in shares)
        print(f"| {units} | {'differ' if differ else 'alike'} | {bias:+.0%} | {cells} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
