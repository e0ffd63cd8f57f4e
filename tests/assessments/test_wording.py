from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reltrack.assessments import wording


@pytest.mark.parametrize(
    ("value", "kind", "requirement", "text"),
    [
        (0.91299, "pass_fail", None, "91.2%"),
        (0.9999977, "pass_fail", None, "99.99977%"),
        (0.0, "pass_fail", None, "0.0%"),
        (0.91256, "pass_fail", 0.9125, "91.25%"),
        (0.89999, "pass_fail", 0.9, "89.9%"),
        (1234.99, "timed", None, "1,234"),
        (0.00043429, "timed", None, "0.000434"),
        (500.9, "timed", 500.5, "500.9"),
    ],
)
def test_a_limit_is_rounded_down(value, kind, requirement, text):
    assert wording.limit(value, {"kind": kind, "requirement": requirement}) == text


@settings(derandomize=True, database=None, deadline=None)
@given(st.floats(0, 1), st.floats(-1e-3, 1e-3))
def test_rounding_never_contradicts_the_verdict(value, gap):
    result = {"kind": "pass_fail", "requirement": min(max(value + gap, 1e-9), 1 - 1e-9)}
    limit, estimate = (Decimal(show(value, result)[:-1]) / 100 for show in (wording.limit, wording.estimate))
    required = Decimal(repr(result["requirement"]))
    assert limit <= Decimal(repr(value))
    assert (limit >= required) == (estimate >= required) == (value >= result["requirement"])
    assert (estimate == 1) == (value == 1)
