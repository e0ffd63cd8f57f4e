import pytest

from estimation.difference import difference_lower_limit, difference_method


def test_the_method_changes_above_100_trials_on_either_side():
    assert difference_method(100, 100) == "fan"
    assert difference_method(101, 1) == difference_method(1, 101) == "melded"


@pytest.mark.parametrize("trials", [5, 500.0])
def test_returns_a_plain_float(trials):
    assert type(difference_lower_limit(4, trials, 2.0, 5)) is float


@pytest.mark.parametrize(
    ("counts", "confidence", "message"),
    [
        ((6, 5, 1, 5), 0.9, "successes_a .* 6"),
        ((1, 5, -1, 5), 0.9, "successes_b .* -1"),
        ((0, 0, 1, 5), 0.9, "trials_a .* 0"),
        ((1, 5, 1, 5.5), 0.9, "trials_b .* 5.5"),
        ((1, 5, 1, 10**10), 0.9, "trials_b .* 10000000000"),
        ((1, 5, 1, 5), 90, "confidence .* 90"),
    ],
)
def test_bad_input_is_named(counts, confidence, message):
    with pytest.raises(ValueError, match=message):
        difference_lower_limit(*counts, confidence=confidence)
