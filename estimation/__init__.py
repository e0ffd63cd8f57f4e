"""The statistics of reltrack. Needs NumPy and SciPy only."""

from importlib import import_module
from typing import TYPE_CHECKING

from estimation._checks import TooLargeError
from estimation.growth._stages import MAX_FAILURES, MAX_STAGES
from estimation.growth.decline import DeclineTest, mtbf_decline, pass_fail_decline
from estimation.growth.limits import (
    ALL_METHODS,
    METHODS,
    GrowthResult,
    mission_reliability,
    mtbf_growth,
    mtbf_stage_limits,
    mtbf_upper_limit,
    pass_fail_growth,
    pass_fail_stage_limits,
    pass_fail_upper_limit,
)
from estimation.planning._inputs import WANTED_CHANCE
from estimation.planning.allowance import affordable_failures
from estimation.planning.classical_plans import (
    DemonstrationPlan,
    classical_size_needed,
    demonstration_plans,
    recommended_plan,
    usual_hoped_value,
)
from estimation.planning.curve import DemonstrationCurve, demonstration_curve
from estimation.planning.further_testing import time_needed, trials_needed
from estimation.planning.sequential_plans import SequentialPlan, sequential_plan, stopping_plan

# These need parts of SciPy that are slow to import, so they are loaded when one of their names is first used.
if TYPE_CHECKING:
    from estimation.difference import difference_lower_limit, difference_method
    from estimation.fleet import FleetFit, fit_fleet
    from estimation.life.compare import GoodnessOfFit, ModelComparison, compare_life_models, goodness_of_fit
    from estimation.life.fit import LIFE_MEASURES, LIFE_MODELS, LifeFit, Limits, fit_life
    from estimation.life.plot import BandPoint, PlotPoint, ProbabilityPaper, ProbabilityPlot, probability_plot
    from estimation.life.sample import NoAnswerError
    from estimation.life.strength import KnownNormal, stress_strength
    from estimation.mtbf_ratio import mtbf_ratio_lower_limit
    from estimation.power_law import (
        DiscretePowerLawFit,
        GroupedPowerLawFit,
        IdealisedPlan,
        NoFitError,
        PM2Plan,
        PowerLawFit,
        fit_discrete_power_law,
        fit_grouped_power_law,
        fit_power_law,
    )
    from estimation.power_law.discrete_planning import PM2DiscretePlan
    from estimation.projection import (
        FailureMode,
        MtbfProjection,
        Projection,
        project_mtbf,
        project_reliability,
    )
    from estimation.series import series_lower_limit, series_mtbf_lower_limit
else:
    _LAZY = (
        "difference",
        "fleet",
        "mtbf_ratio",
        "power_law",
        "power_law.discrete_planning",
        "projection",
        "series",
        "life.compare",
        "life.fit",
        "life.plot",
        "life.sample",
        "life.strength",
    )

    def __getattr__(name: str) -> object:
        if name not in __all__ and name not in {module.partition(".")[0] for module in _LAZY}:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        for module in _LAZY:
            found = vars(import_module(f"{__name__}.{module}"))
            globals().update({public: found[public] for public in __all__ if public in found})
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "ALL_METHODS",
    "LIFE_MEASURES",
    "LIFE_MODELS",
    "MAX_FAILURES",
    "MAX_STAGES",
    "METHODS",
    "WANTED_CHANCE",
    "BandPoint",
    "DeclineTest",
    "DemonstrationCurve",
    "DemonstrationPlan",
    "DiscretePowerLawFit",
    "FailureMode",
    "FleetFit",
    "GoodnessOfFit",
    "GroupedPowerLawFit",
    "GrowthResult",
    "IdealisedPlan",
    "KnownNormal",
    "LifeFit",
    "Limits",
    "ModelComparison",
    "MtbfProjection",
    "NoAnswerError",
    "NoFitError",
    "PM2DiscretePlan",
    "PM2Plan",
    "PlotPoint",
    "PowerLawFit",
    "ProbabilityPaper",
    "ProbabilityPlot",
    "Projection",
    "SequentialPlan",
    "TooLargeError",
    "affordable_failures",
    "classical_size_needed",
    "compare_life_models",
    "demonstration_curve",
    "demonstration_plans",
    "difference_lower_limit",
    "difference_method",
    "fit_discrete_power_law",
    "fit_fleet",
    "fit_grouped_power_law",
    "fit_life",
    "fit_power_law",
    "goodness_of_fit",
    "mission_reliability",
    "mtbf_decline",
    "mtbf_growth",
    "mtbf_ratio_lower_limit",
    "mtbf_stage_limits",
    "mtbf_upper_limit",
    "pass_fail_decline",
    "pass_fail_growth",
    "pass_fail_stage_limits",
    "pass_fail_upper_limit",
    "probability_plot",
    "project_mtbf",
    "project_reliability",
    "recommended_plan",
    "sequential_plan",
    "series_lower_limit",
    "series_mtbf_lower_limit",
    "stopping_plan",
    "stress_strength",
    "time_needed",
    "trials_needed",
    "usual_hoped_value",
]
