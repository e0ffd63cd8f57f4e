"""How often a system's limits hold, and how soon a system is fresh after one of its parts.

Run as `python -m benchmarks.systems [coverage] [speed]`. Designs of two or three parts are enumerated, and larger
ones simulated. Speed is that of a real server on SQLite, beside a system of two parts.
"""

import itertools
import math
import statistics
import sys
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
from scipy import stats

from estimation.series import Series, SeriesPart
from tests.support.installation import Installation
from tests.support.processes import wait_for

CONFIDENCE, DESIGNS, RUNS = 0.9, 150, 1000
FAMILIES = {"pass/fail": 0.0, "mixed": 0.5, "timed": 1.0}  # The share of their parts that is timed.
COUNT_QUERIES = """
from django.db import connection
from django.test.utils import CaptureQueriesContext
from reltrack.systems.tasks import assessing
import time
for system in assessing.subjects():
    system.assessment.delete()
    with CaptureQueriesContext(connection) as queries:
        start = time.process_time()
        assessing.refresh(system.pk)
    print(f"{system}: {len(queries)} queries, {(time.process_time() - start) * 1000:.0f} ms of CPU")
"""


@dataclass(frozen=True)
class TruePart:
    hazard: float  # In one mission.
    size: int
    quantity: int = 1
    timed: bool = False

    def failures(self):
        if self.timed:
            return stats.poisson(self.hazard * self.size)
        return stats.binom(self.size, -math.expm1(-self.hazard))


def coverage(
    parts: Sequence[TruePart], outcomes: Iterable[tuple[Sequence[int], float]], as_mtbf: bool
) -> tuple[float, float]:
    """Of the lower and the upper limit. An outcome is each part's failures, with its probability."""
    hazard = sum(part.hazard * part.quantity for part in parts)
    truth = 1 / hazard if as_mtbf else math.exp(-hazard)
    lower = upper = 0.0
    for failures, chance in outcomes:
        tests = [SeriesPart(f, p.size, p.quantity, p.timed) for f, p in zip(failures, parts, strict=True)]
        series = Series(tests, as_mtbf=as_mtbf)
        lower += chance * (series.lower_limit(CONFIDENCE) <= truth)
        upper += chance * (series.upper_limit(CONFIDENCE) >= truth)
    return lower, upper


def enumerated(parts: Sequence[TruePart], as_mtbf: bool = False) -> tuple[float, float]:
    """Outcomes with a chance under one in a million are counted as misses."""
    laws = [part.failures() for part in parts]
    chances = [law.pmf(np.arange(law.isf(1e-6) + 1)).tolist() for law in laws]
    counts = itertools.product(*(range(len(each)) for each in chances))
    outcomes = zip(counts, map(math.prod, itertools.product(*chances)), strict=True)
    return coverage(parts, (outcome for outcome in outcomes if outcome[1] > 1e-6), as_mtbf)


def simulated(parts: Sequence[TruePart], as_mtbf: bool, random: np.random.Generator) -> tuple[float, float]:
    draws = np.transpose([part.failures().rvs(RUNS, random_state=random) for part in parts]).tolist()
    return coverage(parts, ((failures, 1 / RUNS) for failures in draws), as_mtbf)


def design(count: int, timed_share: float, random: np.random.Generator) -> list[TruePart]:
    """A reliability of 37% to 99%, shared unevenly. Sizes lie within a factor of 1, 3 or 30, from 5 up."""

    def spread(low: float, high: float) -> float:
        return math.exp(random.uniform(math.log(low), math.log(high)))

    hazards, least, factor = (
        random.dirichlet([1] * count) * spread(0.01, 1),
        spread(5, 100),
        random.choice([1, 3, 30]),
    )
    timed = random.permutation(count) < count * timed_share
    return [
        TruePart(hazard / quantity, round(quantity * least * spread(1, factor)), quantity, is_timed)
        for hazard, quantity, is_timed in zip(
            hazards.tolist(), random.choice([1, 1, 2, 4], count).tolist(), timed.tolist(), strict=True
        )
    ]


def measure_coverage() -> None:
    random = np.random.default_rng(1)
    print(f"At {CONFIDENCE:.0%}: the least and the median coverage of the lower limit, then of the upper.")
    for (family, share), count in itertools.product(FAMILIES.items(), (2, 3, 10, 200)):
        designs = [design(count, share, random) for _ in range({2: DESIGNS, 3: 40, 10: 20, 200: 4}[count])]
        as_mtbf, how = share == 1, "enumerated" if count <= 3 else "simulated"
        found = [enumerated(d, as_mtbf) if count <= 3 else simulated(d, as_mtbf, random) for d in designs]
        figures = "   ".join(
            f"{min(side):6.1%} {statistics.median(side):6.1%}" for side in zip(*found, strict=True)
        )
        print(f"{family:10}{count:4} parts {len(designs):4} designs {how:11}{figures}", flush=True)


def add_part(site: Installation, program: int, number: int) -> tuple[int, int]:
    product = site.create("products", program=program, name=f"Part {number}", kind="pass_fail")
    stage = site.create("stages", product=product, name="Qualification")
    site.create("outcomes", stage=stage, trials=500 + number, failures=number % 3)
    return product, stage


def delay(site: Installation, system: int, product: int, stage: int) -> float:
    """Seconds from a part's new assessment to its system's."""

    def fresh() -> dict | None:
        assessment = site.api("GET", f"systems/{system}/assessment/")
        return None if assessment["stale"] else assessment

    before = wait_for(fresh, "a fresh system")
    site.create("outcomes", stage=stage, trials=10, failures=1)
    after, part = wait_for(fresh, "a fresh system"), site.fresh_assessment(product)
    assert after["estimate"] < before["estimate"]
    start, end = (datetime.fromisoformat(each["computed_at"]) for each in (part, after))
    return (end - start).total_seconds()


def measure_speed() -> None:
    with tempfile.TemporaryDirectory() as folder, closing(Installation(Path(folder))) as site:
        site.start()
        program = site.create("programs", name="Benchmark")
        parts = [add_part(site, program, number) for number in range(202)]
        medians = []
        for chosen in (parts[:2], parts[2:]):
            name, listed = f"{len(chosen)} parts", [{"product": product} for product, _ in chosen]
            system = site.create("systems", program=program, name=name, kind="pass_fail", parts=listed)
            delays = [delay(site, system, *chosen[0]) for _ in range(9)]
            medians.append(statistics.median(delays))
            print(f"{name}: fresh {medians[-1]:.2f} s after a part, and {max(delays):.2f} s at worst")
        print(f"Ratio: {medians[1] / medians[0]:.1f}")
        print(site.run("shell", "--no-imports", "-c", COUNT_QUERIES).stdout, end="")


if __name__ == "__main__":
    for measurement in sys.argv[1:] or ["coverage", "speed"]:
        {"coverage": measure_coverage, "speed": measure_speed}[measurement]()
