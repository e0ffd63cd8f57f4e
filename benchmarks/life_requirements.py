"""How often the limits that judge a life requirement hold: python -m benchmarks.life_requirements

A cell is "lower / upper" at 90%. A sample that gets no limit counts as held, since it can set no status.
Under a two-parameter model a limit holds when the posterior probability at the true value is within the
confidence. That needs no root search, and is checked against `claim` on the first samples of each row.
"""

import argparse
import math
import time
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from estimation.life._location_scale import LocationScale
from estimation.life.evidence import LifeEvidence, weigh_sample
from estimation.life.sample import read_sample

LEVELS = np.array([0.8, 0.9, 0.95])
CHECKED = 5
TRUTH = {
    "weibull": stats.weibull_min(2, scale=1000),
    "lognormal": stats.lognorm(0.6, scale=1000),
    "wide lognormal": stats.lognorm(1.5, scale=1000),
    "wide weibull": stats.weibull_min(0.7, scale=1000),
    "loglogistic": stats.fisk(3, scale=1000),
    "exponential": stats.expon(0, 1000),
}


@dataclass(frozen=True)
class Design:
    model: str
    units: int
    share: float  # Of the units, those expected to fail by the end of the test.
    stop: str  # "failure", "clock", "random" (suspended evenly up to the end) or "inspections"
    inspections: int = 0

    def __str__(self) -> str:
        how = f"{self.inspections} inspections" if self.inspections else self.stop
        return f"{self.model} | {self.units} | {how}, {self.share:.0%}"

    def draw(self, random: np.random.Generator) -> tuple[tuple[Any, ...], ...]:
        truth = TRUTH[self.model]
        lives, end = np.sort(truth.rvs(self.units, random_state=random)), _quantile(self.model, self.share)
        if self.stop == "failure":
            end = lives[round(self.share * self.units) - 1]
        elif self.stop == "random":
            end = end * random.uniform(size=self.units)
        times, failed, seen = np.minimum(lives, end), lives <= end, [None] * self.units
        if self.inspections:
            points = np.linspace(0, end, self.inspections + 1)
            found = np.searchsorted(points, times)
            times, seen = points[found], points[found - 1].tolist()
        return tuple(times.tolist()), tuple(failed.tolist()), tuple(seen)


DESIGNS = [
    Design("weibull", 10, 0.5, "failure"),
    Design("lognormal", 10, 1.0, "failure"),
    Design("loglogistic", 10, 0.5, "failure"),
    Design("wide lognormal", 10, 1.0, "failure"),
    Design("wide weibull", 10, 1.0, "failure"),
    Design("weibull", 5, 0.8, "clock"),
    Design("weibull", 10, 0.5, "clock"),
    Design("weibull", 30, 0.2, "clock"),
    Design("weibull", 100, 0.05, "clock"),
    Design("lognormal", 30, 0.5, "clock"),
    Design("loglogistic", 10, 0.5, "clock"),
    Design("weibull", 20, 0.9, "random"),
    Design("lognormal", 20, 0.9, "random"),
    Design("weibull", 10, 0.8, "inspections", 4),
    Design("weibull", 50, 0.2, "inspections", 3),
    Design("lognormal", 20, 0.5, "inspections", 3),
    Design("exponential", 10, 0.5, "clock"),
    Design("exponential", 20, 0.7, "random"),
    Design("exponential", 10, 0.5, "inspections", 3),
]


@cache
def _quantile(model: str, share: float) -> float:
    return float(TRUTH[model].ppf(share))


def held(evidence: LifeEvidence, measure: str, at: float | None, truth: float) -> np.ndarray:
    """For each confidence, whether the lower and the upper limit held."""
    claims = [evidence.claim(measure, at, confidence=level) for level in LEVELS]
    return np.array([[(c.lower or 0) <= truth, (c.upper or math.inf) >= truth] for c in claims])


def held_by_shortcut(evidence: LifeEvidence, measure: str, at: float | None, truth: float) -> np.ndarray:
    models = [fit._fitted for fit in evidence.fits]
    if not models or not isinstance(models[0], LocationScale):
        return held(evidence, measure, at, truth)
    below = [model.quantity(measure, at).cdf(model._standard(truth)) for model in models]
    return np.transpose([(max(below) >= 1 - LEVELS) | (measure == "mean"), min(below) <= LEVELS])


def coverage(design: Design, samples: int) -> tuple[np.ndarray, float]:
    """Per cent by question, confidence and side; and the per cent of samples judged without a model."""
    shares = (0.01, 0.1, min(design.share, 0.95), 0.5, 0.9)
    questions = [("life", 1 - share, _quantile(design.model, share)) for share in shares]
    questions.append(("mean", None, TRUTH[design.model].mean()))

    @cache  # Inspections give the same sample again and again.
    def judged(times: Any, failed: Any, seen: Any) -> tuple[np.ndarray, bool]:
        evidence = weigh_sample(read_sample(times, failed, last_seen_working=seen), design.model.split()[-1])
        found = np.array([held_by_shortcut(evidence, *question) for question in questions])
        if (
            judged.cache_info().currsize < CHECKED
            and (found != [held(evidence, *q) for q in questions]).any()
        ):
            raise AssertionError(f"{design}: the shortcut and the public limits disagree")
        return found, not evidence.fits

    random = np.random.default_rng(list(str(design).encode()))
    found, without_model = zip(*(judged(*design.draw(random)) for _ in range(samples)), strict=True)
    return 100 * np.mean(found, axis=0), 100 * np.mean(without_model)


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Coverage of the limits that judge requirements, in per cent."
    )
    parser.add_argument("--samples", type=int, default=1000)
    samples = parser.parse_args().samples
    print("| model | units | stopped by | B1 | B10 | end | B50 | B90 | mean | no model | least at 80, 95 |")
    for design in DESIGNS:
        found, without_model = coverage(design, samples)
        cells = " | ".join(f"{lower:.1f} / {upper:.1f}" for lower, upper in found[:, 1])
        least = found.min(axis=(0, 2))
        print(f"| {design} | {cells} | {without_model:.0f} | {least[0]:.1f}, {least[2]:.1f} |", flush=True)
    print(f"\n{time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main()
