"""The speed of a fit with a B10 limit, beside `reliability` and surpyval: python -m benchmarks.life"""

import statistics
import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version

import numpy as np

from benchmarks._life_peers import PEERS, surpyval_inspected
from estimation.life.compare import compare_life_models
from estimation.life.fit import fit_life
from estimation.life.plot import probability_plot
from estimation.life.strength import stress_strength


def milliseconds(*jobs: Callable[[], object], rounds: int) -> list[float]:
    """Each job's median CPU time. They take turns, so that a busy machine slows all alike."""
    times = np.empty((rounds + 1, len(jobs)))
    for turn, index in np.ndindex(times.shape):
        start = time.process_time()
        jobs[index]()
        times[turn, index] = time.process_time() - start
    return [1000 * statistics.median(column) for column in times[1:].T]


def sample(units: int) -> tuple[np.ndarray, np.ndarray]:
    """Weibull lives, stopped when 70% have failed."""
    lives = np.sort(1000 * np.random.default_rng(units).weibull(2, units))
    end = lives[int(0.7 * units) - 1]
    return np.minimum(lives, end), lives <= end


def our_b10(times: np.ndarray, failed: np.ndarray, model: str) -> float:
    return fit_life(times, failed, model=model).life_lower(0.9, 0.9)


def side_by_side(times: np.ndarray, failed: np.ndarray) -> list[float]:
    return [row.fit.life_lower(0.9, 0.9) for row in compare_life_models(times, failed) if row.fit]


def at_read_points() -> str:
    """10,000 units at 10 read points, as a row for each unit and as a row for each read point."""
    points = np.linspace(0, 1000, 11)
    found = np.searchsorted(points, 1000 * np.random.default_rng(10).weibull(2, 10_000))
    lines = ["| rows | our fit and B10 limit | surpyval's point fit | ours / theirs |"]
    for places, counts in ((found, np.ones_like(found)), np.unique(found, return_counts=True)):
        failed, lows, highs = places <= 10, points[places - 1], points[np.minimum(places, 10)]
        ours = partial(fit_life, highs, failed, model="weibull", counts=counts, last_seen_working=lows)
        theirs = partial(surpyval_inspected, lows, highs, failed, counts)
        if not np.isclose(ours().estimate("life", 0.9), theirs(), rtol=1e-3):
            raise AssertionError("the two estimates of B10 life differ")
        times = milliseconds(lambda fit=ours: fit().life_lower(0.9, 0.9), theirs, rounds=9)
        lines.append(
            f"| {len(places):,} | {times[0]:.1f} ms | {times[1]:.1f} ms | {times[0] / times[1]:.2f} |"
        )
    return "\n".join(lines)


def main() -> None:
    peers = " | ".join(f"{name} {version(name)}" for name in PEERS)
    print(f"| model | units | ours | {peers} | ours / faster |")
    for model in ("weibull", "lognormal"):
        for units in (30, 10_000):
            jobs = [partial(job, *sample(units), model) for job in (our_b10, *PEERS.values())]
            times = milliseconds(*jobs, rounds=9)
            cells = " | ".join(f"{spent:.1f} ms" for spent in times)
            print(f"| {model} | {units:,} | {cells} | {times[0] / min(times[1:]):.2f} |")

    print(f"\n{at_read_points()}")

    data = sample(30)
    strength, stress = (fit_life(data[0] + shift, data[1], model="normal") for shift in (2000, 0))
    page = {
        "Weibull fit and B10 limit": partial(our_b10, *data, "weibull"),
        "probability plot, 30-point band": lambda: probability_plot(fit_life(*data, model="weibull")),
        "nine models, each with a B10 limit": partial(side_by_side, *data),
        "stress-strength, both sampled": lambda: stress_strength(strength=strength, stress=stress),
    }
    times = milliseconds(*page.values(), rounds=3)
    print("\n| 30 units | time | in Weibull fits |")
    for name, spent in zip(page, times, strict=True):
        print(f"| {name} | {spent:.0f} ms | {spent / times[0]:.0f} |")


if __name__ == "__main__":
    main()
