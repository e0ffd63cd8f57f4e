import pytest

from estimation import difference_lower_limit, mtbf_ratio_lower_limit
from reltrack.problems.evidence import Seen, further_testing, weigh


@pytest.mark.parametrize(
    ("before", "since", "unassigned", "finding", "words"),
    [
        ((5, 30), (0, 40), 0, "improved", "5 in 30 trials before the fix, none in 40 since: improved"),
        ((5, 30), (0, 40), 6, "cannot_tell", "depends on 6 failures with no mode"),
        ((5, 30), (0, 0), 0, "cannot_tell", "no testing since: too early to tell. Another 18 trials"),
        ((2, 300), (20, 200), 0, "worse", "20 in 200 since: worse"),
        ((2, 300), (2, 200), 0, "cannot_tell", "no sign of improvement"),
        ((0, 30), (2, 20), 0, "cannot_tell", "nothing to compare"),
    ],
)
def test_findings(before, since, unassigned, finding, words):
    found, sentence = weigh(Seen(*before), Seen(*since), Seen(*since), unassigned, None, 0.9)
    assert found == finding
    assert words in sentence


@pytest.mark.parametrize(("before", "since"), [((1, 5), (0, 0)), ((3, 3), (1, 2)), ((9, 400), (3, 200))])
def test_the_further_testing_is_enough(before, since):
    (failed, size), (since_failed, since_size) = before, since
    total = since_size + further_testing(Seen(*before), Seen(*since), False, 0.9)
    assert difference_lower_limit(total - since_failed, total, size - failed, size) > 0
    total = since_size + further_testing(Seen(*before), Seen(*since), True, 0.9)
    assert 1 < mtbf_ratio_lower_limit(since_failed, total, failed, size) < 1.01


def test_the_records_are_split_at_the_stage_of_the_fix(tested, edit):
    product = tested(
        "timed", A=(100, {"Leak": 4}), B=(200, {"Leak": 3}), C=(400, {"Jam": 2}), D=(500, {"Leak": 1})
    )
    leak = edit(product, "Leak", fixed_in="C")
    assert leak.evidence == "7 in 300 hours before the fix, 1 in 900 since: improved, with 90% confidence."
    assert leak.returned_at


@pytest.mark.parametrize("clean", [10, 300])  # Pooled, these would be "too early to tell" and "improved".
def test_a_mode_that_is_back_at_its_old_rate_is_not_hidden_by_a_good_stage(tested, edit, clean):
    product = tested(A=(30, {"Leak": 5}), B=(clean, {}), C=(30, {"Leak": 5}), D=(0, {}))
    leak = edit(product, "Leak", fixed_in="B")
    assert leak.finding == "cannot_tell"
    assert leak.evidence.endswith("as frequent as before, with 5 in 30 in the latest stage.")
