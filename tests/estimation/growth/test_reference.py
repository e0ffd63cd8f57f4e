"""The limits against numbers from outside this project."""

import json
import math
from pathlib import Path

import pytest

import estimation
from estimation import METHODS, pass_fail_growth

CASES = json.loads(Path(__file__).with_name("reference_cases.json").read_text())

# Chen and Zheng, table 1, at 80% confidence: successes, the printed limit, and the limit that an independent
# implementation of their definition 2.1 gives.
PAPER_TRIALS = [8, 7, 15, 10]
TABLE_1 = [
    ([8, 4, 13, 8], 0.7134, 0.71335747),
    ([7, 7, 15, 10], 0.9526, 0.95254054),
    ([3, 6, 12, 8], 0.7017, 0.70100539),
    ([7, 6, 12, 9], 0.7866, 0.786789),
    ([2, 3, 12, 8], 0.6855, 0.68914187),
    ([7, 5, 12, 10], 0.8613, 0.86193641),
    ([4, 4, 14, 10], 0.8765, 0.89755203),
    ([4, 7, 13, 9], 0.8145, 0.81271749),
    ([3, 7, 13, 8], 0.7207, 0.72022864),
    ([4, 6, 10, 10], 0.8535, 0.85237377),
    ([3, 6, 13, 10], 0.877, 0.87544235),
    ([6, 7, 14, 10], 0.916, 0.91750206),
    ([7, 5, 14, 9], 0.8223, 0.82134053),
    ([4, 5, 13, 9], 0.7949, 0.79315711),
    ([7, 6, 9, 10], 0.8535, 0.8530943),
    ([8, 7, 15, 10], 0.959, 0.96056277),
]
MISPRINTED_ROWS = {5, 7}


@pytest.mark.parametrize("row", range(1, 17))
def test_the_papers_table_1(row):
    successes, printed, exact = TABLE_1[row - 1]
    limit = pass_fail_growth(successes, PAPER_TRIALS, confidence=0.8).lower_limit
    assert limit == pytest.approx(exact, abs=5e-9)
    assert (abs(limit - printed) > 0.002) == (row in MISPRINTED_ROWS)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("function", "columns"),
    [("pass_fail_growth", ("successes", "trials")), ("mtbf_growth", ("failures", "times"))],
)
def test_an_independent_implementation(function, columns, method):
    assert len(CASES[function]) == 24
    for case in CASES[function]:
        stages = [case[column] for column in columns]
        result = getattr(estimation, function)(*stages, confidence=case["confidence"], method=method)
        estimates = [math.inf if value is None else value for value in case["estimates"]]
        assert result.estimates == pytest.approx(estimates, rel=1e-12)
        assert result.lower_limit == pytest.approx(case["lower_limit"][method], rel=1e-11)
        assert result.classical_lower_limit == pytest.approx(case["lower_limit"]["classical"], rel=1e-11)
