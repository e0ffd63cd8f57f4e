"""Simulated coverage of the approximate 90% power-law limits: python -m benchmarks.power_law_coverage"""

from collections import Counter

import numpy as np

from estimation.power_law import NoFitError, fit_discrete_power_law, fit_grouped_power_law, fit_power_law

DESIGNS = [
    ([10] * 3, 5, 0.6),
    ([20] * 4, 12, 0.6),
    ([50, 100], 20, 0.6),
    ([50, 50, 100, 100, 50], 30, 0.5),
    ([100] * 6, 100, 0.7),
]


def stage_coverage(
    discrete: bool, sizes: list[int], *, expected_failures: float, beta: float, runs: int
) -> dict[str, float]:
    """The share of runs with a fit and, of those, how often each limit held and the 5% fit test rejected."""
    rng = np.random.default_rng(0)
    ends = np.cumsum([0, *sizes])
    means = expected_failures * np.diff((ends / ends[-1]) ** beta)
    shape = runs, len(sizes)
    draws = rng.binomial(sizes, means / sizes, shape) if discrete else rng.poisson(means, shape)
    truth = 1 - means[-1] / sizes[-1] if discrete else ends[-1] / (expected_failures * beta)
    rows, weights = [], []
    for failures, weight in Counter(map(tuple, draws.tolist())).items():
        try:
            if discrete:
                fit = fit_discrete_power_law(np.subtract(sizes, failures), sizes)
                lower, upper = fit.reliability_lower(), fit.reliability_upper()
            else:
                fit = fit_grouped_power_law(failures, sizes)
                lower, upper = fit.mtbf_lower(), fit.mtbf_upper()
        except NoFitError:
            continue
        rejected = fit.fit_test is not None and fit.fit_test.p_value < 0.05
        rows.append((lower <= truth, upper >= truth, fit.beta_upper() >= beta, rejected))
        weights.append(weight)
    shares = np.average(rows, axis=0, weights=weights).tolist()
    names = "lower", "upper", "beta upper", "rejected"
    return {"fitted": sum(weights) / runs, **dict(zip(names, shares, strict=True))}


def curve_coverage(*, expected_failures: float, beta: float, runs: int) -> dict[str, float]:
    """How often the chart's MTBF limits held a quarter of the way through a test stopped at time 1."""
    rng = np.random.default_rng(0)
    truth = (1 - beta) * np.log(0.25) - np.log(expected_failures * beta)
    rows = []
    for count in rng.poisson(expected_failures, runs):
        times = rng.random(count) ** (1 / beta)
        if count > 1 and times.min() < 0.25:
            curve = fit_power_law(times, end_time=1).curve()
            lower, upper = (
                np.interp(np.log(0.25), np.log(curve.times), np.log(limit))
                for limit in (curve.mtbf.lower, curve.mtbf.upper)
            )
            rows.append((lower <= truth, upper >= truth))
    return dict(zip(("lower", "upper"), np.mean(rows, axis=0).tolist(), strict=True))


def report(label: str, shares: dict[str, float]) -> None:
    print(f"{label}: " + ", ".join(f"{name} {share:.1%}" for name, share in shares.items()), flush=True)


def main() -> None:
    for discrete in (False, True):
        for sizes, failures, beta in DESIGNS:
            shares = stage_coverage(discrete, sizes, expected_failures=failures, beta=beta, runs=2000)
            report(
                f"{'discrete' if discrete else 'grouped'} {sizes}, {failures} failures, beta {beta}", shares
            )
    report("curve, 12 failures, beta 0.6", curve_coverage(expected_failures=12, beta=0.6, runs=600))


if __name__ == "__main__":
    main()
