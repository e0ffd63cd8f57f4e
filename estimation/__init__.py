"""The statistics of reltrack. Needs NumPy and SciPy only."""

from estimation._checks import TooLargeError
from estimation.growth._stages import MAX_FAILURES, MAX_STAGES
from estimation.growth.decline import DeclineTest, mtbf_decline, pass_fail_decline
from estimation.growth.limits import (
    METHODS,
    GrowthResult,
    mission_reliability,
    mtbf_growth,
    mtbf_stage_limits,
    pass_fail_growth,
    pass_fail_stage_limits,
)
from estimation.planning.allowance import affordable_failures
from estimation.planning.classical_plans import DemonstrationPlan, classical_size_needed, demonstration_plans
from estimation.planning.curve import DemonstrationCurve, demonstration_curve

__all__ = [
    "MAX_FAILURES",
    "MAX_STAGES",
    "METHODS",
    "DeclineTest",
    "DemonstrationCurve",
    "DemonstrationPlan",
    "GrowthResult",
    "TooLargeError",
    "affordable_failures",
    "classical_size_needed",
    "demonstration_curve",
    "demonstration_plans",
    "mission_reliability",
    "mtbf_decline",
    "mtbf_growth",
    "mtbf_stage_limits",
    "pass_fail_decline",
    "pass_fail_growth",
    "pass_fail_stage_limits",
]
