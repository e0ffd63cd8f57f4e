from decimal import Decimal

import pytest

from reltrack.assessments.inputs import Settings, StageTotals
from reltrack.growth_models import compute, wording
from reltrack.timeline.failure_times import FailureTimes


@pytest.mark.parametrize(("confidence", "beyond"), [(0.8, True), (0.95, False)])
def test_a_lower_limit_above_its_estimate_is_explained(confidence, beyond):
    stage = StageTotals("A")
    stage.add(None, Decimal(100), 2)
    data = Settings("timed", confidence=confidence), [stage], FailureTimes(times=(10.0, 100.0))
    result = compute.describe_data(*data) | compute.fit_baseline(*data)
    assert (result["lower_limit"] > result["estimate"]) == beyond
    assert ("lies beyond its limit" in " ".join(wording.findings(result))) == beyond
