"""How often the 90% life limits hold, beside Fisher-matrix limits: python -m benchmarks.life_coverage

Two shortcuts make 3,600 samples a cell affordable, and each is checked on the first samples of every row:
- A limit holds when the posterior probability at the true value is within 90%, found on a lattice. At each
  public limit that probability must be 90% too; "gap" is the largest error, and one over 2% stops the run.
- The peers take up to 0.1 s a fit, so the Fisher-matrix limits are computed here. Their B10 limits are
  compared with this one, and the last column counts those within 1%.
"""

import argparse
import math
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from benchmarks._life_batch import Batch, Key
from benchmarks._life_peers import PEERS
from estimation.life._families import LOCATION_SCALE_MODELS, NORMAL
from estimation.life._threshold import _Posterior
from estimation.life.fit import fit_life
from estimation.life.strength import KnownNormal, margin_cdf, stress_strength

CONFIDENCE = 0.9
LOCATION, SCALE = math.log(1000), 0.4
TRUTH = {
    "weibull": stats.weibull_min(1 / SCALE, scale=1000),
    "lognormal": stats.lognorm(SCALE, scale=1000),
    "loglogistic": stats.fisk(1 / SCALE, scale=1000),
    "exponential": stats.expon(0, 1000),
    "exponential2": stats.expon(200, 1000),
    "normal": stats.norm(100, 10),
}


@dataclass(frozen=True)
class Design:
    """A test that stops at failure number `failures`, or by the clock when that many are expected."""

    model: str
    units: int
    failures: int
    by_clock: bool = False

    def __str__(self) -> str:
        stop = f"time, {self.failures} expected" if self.by_clock else f"failure {self.failures}"
        return f"{self.model} | {self.units} | {stop}"

    def draw(self, samples: int) -> tuple[np.ndarray, np.ndarray]:
        """Times and failure flags. Samples with too few failures for a limit are left out."""
        truth, seed = (
            TRUTH[self.model],
            [list(TRUTH).index(self.model), self.units, self.failures, self.by_clock],
        )
        lives = np.sort(truth.rvs((2 * samples, self.units), random_state=np.random.default_rng(seed)))
        end = truth.ppf(self.failures / self.units) if self.by_clock else lives[:, [self.failures - 1]]
        failed = lives <= end
        usable = failed.sum(axis=1) >= (0 if self.model == "exponential" else 2)
        return np.minimum(lives, end)[usable][:samples], failed[usable][:samples]


LOCATION_SCALE_DESIGNS = [
    Design("weibull", 10, 5),
    Design("weibull", 10, 5, by_clock=True),
    Design("lognormal", 10, 5),
    Design("lognormal", 10, 5, by_clock=True),
    Design("weibull", 5, 5),
    Design("weibull", 30, 15),
    Design("weibull", 5, 4, by_clock=True),
    Design("weibull", 30, 6, by_clock=True),
    Design("loglogistic", 10, 5),
    Design("loglogistic", 10, 5, by_clock=True),
    Design("lognormal", 5, 5),
    Design("lognormal", 30, 15, by_clock=True),
]
EXPONENTIAL_DESIGNS = [
    Design(model, 10, 5, by_clock) for model in ("exponential", "exponential2") for by_clock in (False, True)
]


@dataclass(frozen=True)
class Question:
    """A measure, the side whose limit matters, and the usual scale of its Fisher limit: `link` of it."""

    measure: str
    at: float | tuple[float, float] | None
    upper: bool
    key: Key
    link: Callable[[float], float] = math.log


def questions(model: str) -> list[Question]:
    family, times = LOCATION_SCALE_MODELS[model][0], TRUTH[model].ppf([0.025, 0.01, 0.1, 0.975])
    low, early, b10, high = np.log(times)

    def inside(mu: np.ndarray, sigma: np.ndarray) -> np.ndarray:
        first, second = (np.exp(family.log_survival((end - mu) / sigma)) for end in (low, high))
        return special.logit(np.maximum(first - second, 0))

    def log_rate(mu: np.ndarray, sigma: np.ndarray) -> np.ndarray:
        return family.log_hazard((b10 - mu) / sigma) - np.log(sigma) - b10

    def score(reliability: float) -> float:
        return -family.at_survival(reliability)

    return [
        Question("life", 0.9, False, lambda mu, sigma: mu + sigma * family.at_survival(0.9)),
        Question("life", 0.1, False, lambda mu, sigma: mu + sigma * family.at_survival(0.1)),
        Question("reliability", times[1], False, lambda mu, sigma: (mu - early) / sigma, score),
        Question("scale", None, True, lambda mu, sigma: np.log(sigma)),
        Question("mean", None, False, lambda mu, sigma: mu + family.log_moment(sigma)),
        Question("failure_rate", times[2], True, log_rate),
        Question("within", (times[0], times[3]), False, inside, special.logit),
    ]


def shortcut_gap(batch: Batch, key: Key, limit: float, level: float) -> float:
    """How far the lattice's probability at a public limit is from the level of that limit."""
    gap = abs(batch.posterior_below([key], [limit])[0, 0] - level) if math.isfinite(limit) else 0.0
    if gap > 0.02:
        raise AssertionError(f"the shortcut and the public limit differ by {gap:.3f} in probability")
    return gap


def location_scale_row(design: Design, samples: int, checked: int) -> str:
    (times, failed), asked = design.draw(samples), questions(design.model)
    family, score = LOCATION_SCALE_MODELS[design.model][0], special.ndtri(CONFIDENCE)
    batch, truths = (
        Batch(family, np.log(times), failed),
        [question.key(LOCATION, SCALE) for question in asked],
    )
    cells, below = [], batch.posterior_below([question.key for question in asked], truths)
    for question, truth, chance in zip(asked, truths, below.T, strict=True):
        sign = 1 if question.upper else -1
        ours = np.mean((chance if question.upper else 1 - chance) <= CONFIDENCE)
        fisher = np.mean(sign * (batch.fisher_limits(question.key, sign * score) - truth) >= 0)
        cells.append(f"{100 * ours:.1f} / {100 * fisher:.1f}")

    gap, agreed, fisher_b10 = 0.0, dict.fromkeys(PEERS, 0), np.exp(batch.fisher_limits(asked[0].key, -score))
    for row in range(checked):
        fit = fit_life(times[row], failed[row], model=design.model)
        single = Batch(family, np.log(times[[row]]), failed[[row]])
        for question in asked:
            limits = fit.limits(question.measure, question.at, confidence=CONFIDENCE)
            limit, level = (limits.upper, CONFIDENCE) if question.upper else (limits.lower, 1 - CONFIDENCE)
            gap = max(gap, shortcut_gap(single, question.key, question.link(limit), level))
        for name, peer in PEERS.items():
            agreed[name] += math.isclose(
                peer(times[row], failed[row], design.model), fisher_b10[row], rel_tol=0.01
            )
    agreement = f"{', '.join(map(str, agreed.values()))} of {checked}"
    return f"| {design} | {' | '.join(cells)} | {100 * gap:.1f} | {agreement} |"


def exponential_row(design: Design, samples: int, checked: int) -> str:
    b10, held = TRUTH[design.model].ppf(0.1), 0
    for index, data in enumerate(zip(*design.draw(samples), strict=True)):
        fit = fit_life(*data, model=design.model)
        if design.model == "exponential":
            holds = fit.life_lower(0.9, CONFIDENCE) <= b10
        else:
            below = _Posterior(fit._fitted, False)._life_cdf(b10 / fit._fitted.exposure, -math.log(0.9))
            holds = below >= 1 - CONFIDENCE
            if index < checked and holds != (fit.life_lower(0.9, CONFIDENCE) <= b10):
                raise AssertionError(f"{design}: the shortcut and the public limit disagree")
        held += holds
    return f"| {design} | {100 * held / samples:.1f} |"


def known_stress_row(design: Design, samples: int, checked: int) -> str:
    def margin(mu: np.ndarray, sigma: np.ndarray) -> np.ndarray:
        return (mu - 65) / np.hypot(sigma, 10)

    times, failed = design.draw(samples)
    for row in range(checked):
        fit = fit_life(times[row], failed[row], model="normal")
        limit = stress_strength(strength=fit, stress=KnownNormal(65, 10), confidence=CONFIDENCE).lower
        shortcut_gap(Batch(NORMAL, times[[row]], failed[[row]]), margin, special.ndtri(limit), 1 - CONFIDENCE)
    below = Batch(NORMAL, times, failed).posterior_below([margin], [margin(100, 10)])
    return f"| known stress, {design} | {100 * np.mean(below >= 1 - CONFIDENCE):.1f} |"


def sampled_stress_row(units: int, samples: int, checked: int) -> str:
    """Complete samples have a closed-form posterior. Drawing from it is far quicker than the quadrature."""
    random, margin, held, draws = np.random.default_rng(units), 35 / math.hypot(10, 10), 0, 20_000
    variances = (units - 1) / random.chisquare(units - 1, (2, draws))
    scores = random.normal(size=draws)
    for index in range(samples):
        strengths, stresses = random.normal([[100], [65]], 10, (2, units))
        spread = np.sqrt([strengths.var(ddof=1), stresses.var(ddof=1)] @ variances)
        below = np.mean((strengths.mean() - stresses.mean()) / spread + scores / math.sqrt(units) <= margin)
        held += below >= 1 - CONFIDENCE
        if index < min(checked, 3):
            sides = (fit_life(side, [True] * units, model="normal")._fitted for side in (strengths, stresses))
            if abs(margin_cdf(*sides)(margin) - below) > 0.012:
                raise AssertionError("the draws and the quadrature disagree")
    return f"| both sampled, normal | {units} | failure {units} | {100 * held / samples:.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description="Coverage of the 90% life limits, in per cent.")
    parser.add_argument("--samples", type=int, default=3600)
    parser.add_argument(
        "--checked", type=int, default=10, help="samples a row on which shortcuts are checked"
    )
    options = parser.parse_args()
    sizes = options.samples, min(options.checked, options.samples)
    warnings.filterwarnings("ignore", module="autograd|reliability|surpyval")
    np.seterr(all="ignore")  # the far corners of the lattice overflow, and have no weight
    print("ours / Fisher matrix")
    print("| model | units | stopped at | B10 | B90 | R(t) | σ | mean | rate | within | gap | peers agree |")
    for design in LOCATION_SCALE_DESIGNS:
        print(location_scale_row(design, *sizes), flush=True)
    print("\n| model | units | stopped at | B10, or stress-strength reliability |")
    for design in EXPONENTIAL_DESIGNS:
        print(exponential_row(design, *sizes), flush=True)
    print(known_stress_row(Design("normal", 10, 5), *sizes), flush=True)
    for units in (5, 30):
        print(sampled_stress_row(units, *sizes), flush=True)
    print(f"\n{time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main()
