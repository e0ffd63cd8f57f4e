import math
import random
import subprocess
import sys

import pytest
from scipy.optimize import brentq

import estimation
from estimation._roots import root_between

SHAPES = [
    lambda x: x - 1,
    lambda x: math.exp(-(x**3)) - math.exp(-1),
    lambda x: 1e-300 * math.log(x),
    lambda x: math.atan(1e6 * (x - 1)),
    lambda x: (x - 1) ** 3,
    lambda x: math.copysign(1, x - 1),
    lambda x: math.inf if x > 1.5 else -math.inf if x < 0.5 else x * x - 1,
]


@pytest.mark.parametrize("shape", SHAPES)
def test_a_known_root_is_found_in_about_as_few_steps_as_by_scipy(shape):
    draw, calls = random.Random(1).uniform, []

    def counted(x):
        calls.append(x)
        return shape(x / root)

    ours = theirs = 0
    for _ in range(50):
        root = 10 ** draw(-12, 12)
        low, high = root / 10 ** draw(0, 2), root * 10 ** draw(0, 2)
        assert root_between(counted, low, high, within=0) == pytest.approx(root, rel=2e-15, abs=0)
        assert low <= min(calls) <= max(calls) <= high
        ours += len(calls)
        theirs += brentq(counted, low, high, xtol=1e-300, rtol=1e-15, maxiter=999, full_output=True)[
            1
        ].function_calls
        calls.clear()
    assert ours <= 1.05 * theirs


@pytest.mark.parametrize("end", [1, 2])
def test_a_root_at_either_end(end):
    assert root_between(lambda x: x - end, 1, 2, within=0) == end


@pytest.mark.parametrize(("function", "cause"), [(math.exp, "same sign"), (lambda x: math.nan, "no value")])
def test_no_root_is_made_up(function, cause):
    with pytest.raises(ValueError, match=cause):
        root_between(function, 1, 2, within=0)


def test_an_assessment_loads_only_what_it_needs():
    script = (
        "import sys, estimation, reltrack.assessments.command_line; estimation.mtbf_growth([3, 1], [50, 80]); "
        "sys.exit(' '.join({'scipy.optimize', 'scipy.stats', 'estimation.life'} & set(sys.modules)) or 0)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=False).stderr == b""


def test_every_public_name_is_found_and_no_other():
    assert all(getattr(estimation, name) is not None for name in estimation.__all__)
    assert set(estimation.__all__) <= set(dir(estimation))
    assert not hasattr(estimation, "nothing_of_the_kind")
