from pathlib import Path

import pytest

from reltrack.moved import MOVED
from reltrack.programs import writes
from reltrack.samples.models import Sample

LINES = Path(__file__).with_name("released_names.txt").read_text().splitlines()[1:]
NAMES = [(module, names.split()) for module, names in (line.split(": ") for line in LINES)]


def test_each_is_still_where_it_was():
    moved = [(f"reltrack.{module}", list(names)) for module, names in MOVED.items()]
    missing = [
        f"{module}.{name}"
        for module, names in NAMES + moved
        for name in names
        if not hasattr(__import__(module, fromlist=[name]), name)
    ]
    assert missing == []


def test_a_name_that_never_was_there_is_an_ordinary_error():
    with pytest.raises(ImportError):
        from reltrack.api.authentication import Nothing  # noqa: F401


def test_calls_that_only_outside_programs_make(product, assessed):
    from reltrack.assessments import wording
    from reltrack.dashboard.api import ProgressPointSerializer
    from reltrack.growth_models.current import is_pending, live_state, stored_freshness
    from reltrack.growth_models.refit import is_fitted
    from reltrack.samples import current as samples

    result = assessed(product)
    assert wording.limit(0.7499, result=result) == "74.9%"
    assert wording.summary(result).startswith("With 90% confidence, reliability is at least ")
    assert wording.VERDICTS[result["verdict"]] == "Not yet demonstrated"
    assert "than the 2 stages before it (p = 0.010)" in wording.decline_warning(
        "C", {"stages_pooled": 2, "p_value": 0.01}, "classical"
    )
    assert list(ProgressPointSerializer().fields) == ["date", "stage", "progress", "planned"]
    assert list(samples.with_results(Sample.objects.all())) == []
    assert is_fitted(product)
    writes.update(None, product, {"requirement": 0.8})
    freshness = stored_freshness(product)
    assert not is_fitted(product)
    assert is_pending(freshness=freshness)
    assert live_state(freshness)["busy"]
    assert samples.is_pending([freshness])
