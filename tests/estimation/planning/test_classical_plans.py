import math

import numpy as np
import pytest
from scipy import stats

from estimation import (
    TooLargeError,
    classical_size_needed,
    demonstration_plans,
    mtbf_growth,
    pass_fail_growth,
)


@pytest.mark.parametrize(
    ("reliability", "confidence", "trials"),
    # Wilks's sample sizes for one-sided distribution-free tolerance limits.
    [(0.9, 0.9, [22, 38, 52, 65]), (0.95, 0.95, [59, 93, 124, 153]), (0.99, 0.95, [299, 473, 628, 773])],
)
def test_the_well_known_sample_sizes(reliability, confidence, trials):
    plans = demonstration_plans("pass_fail", requirement=reliability, confidence=confidence, max_failures=3)
    assert [(plan.allowed_failures, plan.size) for plan in plans] == list(enumerate(trials))
    assert {plan.producer_risk for plan in plans} == {None}


@pytest.mark.parametrize("requirement", [0.013, 0.52, 0.9, 0.999999])
@pytest.mark.parametrize("confidence", [0.01, 0.5, 0.9999])
def test_pass_fail_plans_are_the_smallest(requirement, confidence):
    true = math.sqrt(requirement)
    settings = {"requirement": requirement, "confidence": confidence, "assumed_value": true}
    for plan in demonstration_plans("pass_fail", **settings, max_failures=12):
        risk, one_trial_fewer = stats.binom.cdf(
            plan.allowed_failures, [plan.size, plan.size - 1], 1 - requirement
        )
        assert risk <= 1 - confidence < one_trial_fewer
        assert plan.consumer_risk == pytest.approx(risk)
        assert plan.producer_risk == pytest.approx(stats.binom.sf(plan.allowed_failures, plan.size, 1 - true))


def test_timed_plans_reach_the_requirement_despite_rounding():
    for plan in demonstration_plans("timed", requirement=730, assumed_value=1460, max_failures=40):
        assert plan.size == pytest.approx(730 * stats.chi2.ppf(0.9, 2 * plan.allowed_failures + 2) / 2)
        assert mtbf_growth([plan.allowed_failures], [plan.size]).lower_limit >= 730
        assert plan.consumer_risk == pytest.approx(0.1)
        assert plan.producer_risk == pytest.approx(stats.poisson.sf(plan.allowed_failures, plan.size / 1460))


@pytest.mark.parametrize(("kind", "perfect"), [("pass_fail", 1), ("timed", math.inf)])
def test_a_perfect_product_runs_no_risk(kind, perfect):
    assert {
        plan.producer_risk for plan in demonstration_plans(kind, requirement=0.9, assumed_value=perfect)
    } == {0}


@pytest.mark.parametrize("seed", range(10))
def test_a_stages_own_limit_needs_its_own_size(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(5, 5000))
    failures = int(rng.integers(size))
    claim = pass_fail_growth([size - failures], [size]).lower_limit
    assert classical_size_needed("pass_fail", failures, claim=claim) == size
    claim = mtbf_growth([failures], [size]).lower_limit
    assert classical_size_needed("timed", failures, claim=claim) == pytest.approx(size, rel=1e-14)


def test_flawless_history_is_worth_its_own_trials():
    claim = pass_fail_growth([8, 7, 15, 10], [8, 7, 15, 10], confidence=0.8).lower_limit
    assert classical_size_needed("pass_fail", 0, claim=claim, confidence=0.8) == 40


def test_a_claim_of_nothing_needs_no_success():
    assert classical_size_needed("pass_fail", 4, claim=0.0) == 4


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: demonstration_plans("timed", requirement=-5), ValueError, "requirement.*-5"),
        (
            lambda: demonstration_plans("pass_fail", requirement=0.9, assumed_value=2),
            ValueError,
            "assumed_value",
        ),
        (lambda: demonstration_plans("timed", requirement=5, max_failures=201), TooLargeError, "201"),
        (lambda: demonstration_plans("pass_fail", requirement=1 - 1e-15), TooLargeError, "trials"),
        (lambda: classical_size_needed("pass_fail", 1, claim=1), ValueError, "claim"),
        (lambda: classical_size_needed("timed", -1, claim=1), ValueError, "failures.*-1"),
        (lambda: classical_size_needed("timed", 10**7, claim=1), TooLargeError, "10,000,000"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
