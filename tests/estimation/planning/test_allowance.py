import numpy as np
import pytest

from estimation import ALL_METHODS, TooLargeError, affordable_failures, mtbf_growth, pass_fail_growth


@pytest.mark.parametrize("method", ALL_METHODS)
@pytest.mark.parametrize("kind", ["pass_fail", "timed"])
@pytest.mark.parametrize("seed", range(20))
def test_it_is_the_last_count_that_demonstrates(seed, kind, method):
    rng = np.random.default_rng(seed)
    sizes = [*rng.integers(0, 80, rng.integers(0, 4)).tolist(), int(rng.integers(1, 50))]
    earlier = [rng.binomial(size, rng.choice([0.02, 0.2])) for size in sizes[:-1]]
    settings = {"confidence": rng.choice([0.5, 0.9]), "method": method}
    requirement = rng.uniform(0.6, 0.95) if kind == "pass_fail" else rng.uniform(3, 20)

    def demonstrates(failures):
        if kind == "timed":
            return mtbf_growth([*earlier, failures], sizes, **settings).lower_limit >= requirement
        successes = np.subtract(sizes, [*earlier, failures])
        return (
            failures <= sizes[-1]
            and pass_fail_growth(successes, sizes, **settings).lower_limit >= requirement
        )

    most = affordable_failures(kind, earlier, sizes[:-1], sizes[-1], requirement=requirement, **settings)
    assert most is None or demonstrates(most)
    assert not demonstrates(0 if most is None else most + 1)


def test_history_can_make_a_short_stage_enough():
    stages = ("pass_fail", [0, 0], [8, 12], 5)
    assert affordable_failures(*stages, requirement=0.9) == 0
    assert affordable_failures(*stages, requirement=0.9, method="classical") is None


@pytest.mark.parametrize(
    ("stages", "error", "message"),
    [
        (("pass_fail", [9], [8], 5), ValueError, r"earlier_failures\[0\] is 9, more than"),
        (("timed", [1], [0], 5), ValueError, "no test time"),
        (("timed", [1], [8], 0), ValueError, "planned_size"),
        (("pass_fail", [1], [8], 5.5), ValueError, "planned_size"),
        (("timed", [100_001], [8], 5), TooLargeError, "100,001"),
        (("timed", [], [], 1e9), TooLargeError, "at most 100,000"),
    ],
)
def test_bad_input(stages, error, message):
    with pytest.raises(error, match=message):
        affordable_failures(*stages, requirement=0.9)
