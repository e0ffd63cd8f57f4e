import numpy as np
import pytest

from estimation.life.fit import LIFE_MODELS, fit_life
from estimation.life.plot import probability_plot


def points(times, failed, counts=None):
    return probability_plot(fit_life(times, failed, counts=counts, model="exponential"), band_points=2).points


def test_ranks_are_the_mean_order_numbers():
    # By enumeration of where the suspended units could have failed: F S F S F has ranks 1, 2.25 and 4.125.
    drawn = points([51, 95, 150, 220, 400], [1, 0, 1, 0, 1])
    assert [point.fraction * 5.4 + 0.3 for point in drawn] == pytest.approx([1, 1, 2.25, 2.25, 4.125])
    assert [point.failed for point in drawn] == [True, False, True, False, True]


def test_tied_failures_take_the_middle_of_their_ranks():
    apart = points([1, 2, 2.1, 2.2, 3, 4], [0, 1, 1, 1, 0, 1])
    tied = points([1, 2, 2, 4], [0, 1, 0, 1], [1, 3, 1, 1])
    assert (tied[0].fraction, tied[1].count) == (0, 3)
    assert [tied[1].fraction, tied[3].fraction] == pytest.approx([apart[2].fraction, apart[5].fraction])


@pytest.mark.parametrize("model", LIFE_MODELS)
def test_the_fit_is_straight_on_its_paper_and_the_band_is_the_limit(model):
    fit = fit_life([12, 30, 55, 90, 90], [1, 1, 1, 1, 0], counts=[1, 1, 1, 1, 200], model=model)
    plot = probability_plot(fit, confidence=0.8, band_points=5)
    x, y = np.transpose([(plot.paper.x(at.time.estimate), plot.paper.y(at.fraction)) for at in plot.band])
    assert np.diff(y) / np.diff(x) == pytest.approx((y[-1] - y[0]) / (x[-1] - x[0]))
    assert (plot.band[0].fraction, plot.band[-1].fraction) == pytest.approx((plot.points[0].fraction, 0.99))
    assert fit.reliability_lower(plot.band[2].time.lower, 0.8) == pytest.approx(1 - plot.band[2].fraction)


def test_a_sample_without_failures_still_has_a_limit_to_draw():
    plot = probability_plot(fit_life([100, 200], [0, 0], model="weibull", shape=2))
    assert all(0 < at.time.lower < at.time.estimate == np.inf for at in plot.band)
