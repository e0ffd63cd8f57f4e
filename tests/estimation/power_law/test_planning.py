import numpy as np
import pytest
from scipy import integrate, stats

from estimation.power_law import IdealisedPlan, PM2Plan, fit_power_law

IDEALISED = IdealisedPlan(initial_mtbf=48, first_phase_time=500, growth_rate=0.3)
PM2 = PM2Plan(
    initial_mtbf=100, goal_mtbf=200, total_time=5000, management_strategy=0.95, fix_effectiveness=0.7
)


@pytest.mark.parametrize(
    ("rate", "mtbf", "failures"),
    [
        (0.14, 100, 32.6),
        (0.2, 120, 29.2),
        (0.23, 130, 28.0),
        (0.25, 139, 26.9),
        (0.3, 163, 24.5),
        (0.35, 191, 22.6),
        (0.4, 226, 20.6),
    ],
)
def test_matches_mil_hdbk_189c_table_2_whose_rates_are_rounded(rate, mtbf, failures):
    plan = IdealisedPlan(68, 500, rate)
    assert (plan.mtbf(2800), plan.expected_failures(2800)) == pytest.approx((mtbf, failures), rel=0.011)


@pytest.mark.parametrize(
    ("time", "mtbf", "failures"),
    [
        (3000, 117.4, 36.5),
        (4000, 128.0, 44.6),
        (5000, 136.8, 52.2),
        (5500, 140.8, 55.8),
        (5400, 140.0, 55.1),
        (5300, 139.2, 54.4),
        (5375, 139.8, 54.9),
    ],
)
def test_matches_mil_hdbk_189c_table_3(time, mtbf, failures):
    assert (IDEALISED.mtbf(time), IDEALISED.expected_failures(time)) == pytest.approx(
        (mtbf, failures), abs=0.06
    )


def test_chance_of_demonstrating_matches_simulated_tests():
    plan, rng = IdealisedPlan(68, 500, 0.23), np.random.default_rng(3)
    counts = rng.poisson(plan.expected_failures(2800), 2500)
    limits = [
        fit_power_law(2800 * rng.random(n) ** (1 / 0.77), end_time=2800).mtbf_lower(0.8) for n in counts
    ]
    simulated = np.mean(np.array(limits) >= 100)
    assert plan.chance_of_demonstrating(100, 2800, confidence=0.8) == pytest.approx(simulated, abs=0.02)


@pytest.mark.parametrize(
    ("rate", "mtbf", "printed"),
    [
        (0.14, 100, 0.15),
        (0.2, 120, 0.37),
        (0.23, 130, 0.48),
        (0.25, 139, 0.58),
        (0.3, 163, 0.77),
        (0.35, 191, 0.9),
        (0.4, 226, 0.96),
    ],
)
def test_chance_of_demonstrating_is_a_little_above_table_2(rate, mtbf, printed):
    plan, n = IdealisedPlan(68, 500, rate), np.arange(1, 100)
    expected = plan.expected_failures(2800)
    # The table's figures follow from an approximate limit, n / χ²(n + 2) times the estimate, which is lower.
    passing = stats.gamma.sf(n * stats.chi2.ppf(0.8, n + 2) * 100 / (expected * mtbf), n)
    assert stats.poisson.pmf(n, expected) @ passing == pytest.approx(printed, abs=0.006)
    assert printed < plan.chance_of_demonstrating(100, 2800, confidence=0.8) < printed + 0.05


def test_pm2_is_the_sum_of_unfixed_fixed_and_unseen_modes():
    pace = (1 - 100 / 200) / (0.95 * 0.7 - (1 - 100 / 200)) / 5000
    for time in (0, 700, 5000):
        unseen = 0.0095 / (1 + pace * time)
        assert 1 / PM2.mtbf(time) == pytest.approx(0.0005 + 0.3 * (0.0095 - unseen) + unseen)
    assert (PM2.mtbf(0), PM2.mtbf(5000), PM2.mtbf(1e15)) == pytest.approx((100, 200, PM2.growth_potential))


@pytest.mark.parametrize("plan", [IDEALISED, PM2])
def test_a_stage_averages_the_failure_rate(plan):
    rates = [integrate.quad(lambda t: 1 / plan.mtbf(t), *ends)[0] for ends in [(0, 500), (500, 2000)]]
    assert plan.stage_mtbfs([500, 1500, 0]) == pytest.approx(
        [500 / rates[0], 1500 / rates[1], plan.mtbf(2000)]
    )


@pytest.mark.parametrize("plan", [IDEALISED, PM2])
def test_time_to_reach_inverts_the_curve(plan):
    assert plan.mtbf(plan.time_to_reach(150)) == pytest.approx(150)
    assert plan.time_to_reach(40) == 0


def test_time_to_reach_at_the_curves_edges():
    assert IDEALISED.time_to_reach(50) == 500
    assert IdealisedPlan(48, 500, 0).time_to_reach(50) is None
    assert PM2.time_to_reach(300) is None


@pytest.mark.parametrize(
    ("plan", "arguments", "message"),
    [
        (IdealisedPlan, (0, 500, 0.3), "initial_mtbf .* 0"),
        (IdealisedPlan, (48, 500, 30), "growth_rate .* 30"),
        (PM2Plan, (100, 300, 5000, 0.95, 0.7), "below 298.507.* not 300"),
        (PM2Plan, (100, 90, 5000, 0.95, 0.7), "goal_mtbf .* 90"),
        (PM2Plan, (100, 200, 5000, 95, 0.7), "management_strategy .* 95"),
    ],
)
def test_bad_input_is_named(plan, arguments, message):
    with pytest.raises(ValueError, match=message):
        plan(*arguments)


def test_stage_values_survive_a_growth_rate_next_to_one():
    rate = 1 - 2**-53
    values = IdealisedPlan(48, 500, rate).stage_mtbfs([500, 100, 100])
    # As the rate nears 1, the failures from u to v near (500 / 48) (1 − rate) ln(v / u).
    expected = [100 / (500 / 48 * (1 - rate) * np.log(ratio)) for ratio in (6 / 5, 7 / 6)]
    assert values == pytest.approx([48, *expected], rel=1e-9)


def test_a_vanishing_stage_gets_the_initial_mtbf():
    for plan in (IdealisedPlan(1e100, 500, 0.3), PM2Plan(1e99, 2e99, 1e100, 0.95, 0.7)):
        assert plan.stage_mtbfs([1e-300]) == pytest.approx([plan.initial_mtbf])
