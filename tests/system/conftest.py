import pytest

pytest.register_assert_rewrite("tests.support.ledger", "tests.support.sample_data")
