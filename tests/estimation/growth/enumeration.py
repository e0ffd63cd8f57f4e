"""The growth limits straight from their definitions, over every outcome. Shares no code with `estimation`.

Outcomes are tuples of failures, oldest stage first.
"""

import itertools

import numpy as np
from scipy import optimize, stats


def isotonic_rates(table, sizes):
    """The min-max formula for failure rates that never rise, with a row an outcome and a column a stage.

    Sizes have one decimal at most. Quotients of small integers tie as floats just when they do exactly.
    """
    tenths = np.rint(np.multiply(sizes, 10))
    stages = range(len(sizes))

    def pooled(u, v):
        return 10 * table[:, u : v + 1].sum(axis=1) / tenths[u : v + 1].sum()

    rates = [
        np.min([np.max([pooled(u, v) for v in stages[i:]], 0) for u in stages[: i + 1]], 0) for i in stages
    ]
    return np.transpose(rates)


class Design:
    """Every outcome of some stage sizes. Timed outcomes stop at `most` failures in all."""

    def __init__(self, kind, sizes, confidence, most=None):
        self.timed, self.sizes, self.alpha = kind == "timed", list(sizes), 1 - confidence
        if self.timed:
            counts = itertools.product(range(most + 1), repeat=len(sizes))
            self.outcomes = [outcome for outcome in counts if sum(outcome) <= most]
        else:
            self.outcomes = list(itertools.product(*(range(size + 1) for size in sizes)))
        self.table = np.array(self.outcomes)
        self._ranks = {}

    def probabilities(self, values):
        """Of each outcome, at one reliability or MTBF a stage."""
        values, sizes = np.asarray(values, dtype=float), np.array(self.sizes)
        if self.timed:
            return stats.poisson.pmf(self.table, sizes / values).prod(axis=1)
        return stats.binom.pmf(sizes - self.table, sizes, values).prod(axis=1)

    def ranks(self, method):
        """Smaller is better."""
        if method not in self._ranks:
            self._ranks[method] = getattr(self, f"_{method}_ranks")()
        return self._ranks[method]

    def at_least_as_good(self, outcome, method):
        ranks = self.ranks(method)
        return ranks <= ranks[self.outcomes.index(tuple(outcome))] * (1 + 1e-9)

    def limit(self, outcome, method):
        wins = self.at_least_as_good(outcome, method)
        if not self.timed and wins.all():
            return 0.0
        # Changing the common value scales an outcome's probability by a factor that its total decides.
        total, failures = sum(self.sizes), self.table[wins].sum(axis=1)
        weights = np.bincount(failures, self.probabilities(total if self.timed else 0.5)[wins])
        counts = np.arange(len(weights))

        def excess(value):
            if self.timed:
                return weights @ np.exp(counts * np.log(total / value) + 1 - total / value) - self.alpha
            return weights @ ((1 - value) ** counts * value ** (total - counts)) * 2.0**total - self.alpha

        bracket = (min(self.sizes) / 1e3, total * 1e4) if self.timed else (0, 1)
        return optimize.brentq(excess, *bracket, xtol=1e-300, rtol=1e-14, maxiter=500)

    def _classical_ranks(self):
        return self.table[:, -1]

    def _lexicographic_ranks(self):
        # The last key decides first.
        keys = [*self.table.T[:-1], *isotonic_rates(self.table, self.sizes).T, self.table[:, -1]]
        return np.argsort(np.lexsort(keys))

    def _adaptive_ranks(self):
        failures, sizes = self.table[:, ::-1].cumsum(axis=1), np.cumsum(self.sizes[::-1])
        counts = np.arange(failures.max() + 1)[:, None]
        if self.timed:
            limits = stats.chi2.isf(self.alpha, 2 * counts + 2) / (2 * sizes)
        else:
            limits = np.nan_to_num(stats.beta.isf(self.alpha, counts + 1, sizes - counts), nan=1)
        return limits[failures, np.arange(len(sizes))].min(axis=1)

    def demonstrates(self, requirement, method):
        """For each outcome, whether its limit is at or above the requirement."""
        ranks = self.ranks(method)
        order = np.argsort(ranks)
        tails = self.probabilities(requirement)[order].cumsum()
        return tails[np.searchsorted(ranks[order], ranks * (1 + 1e-9), side="right") - 1] <= self.alpha
