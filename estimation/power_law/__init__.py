"""Power-law (Crow-AMSAA) growth: λ t^β failures are expected by test time t, and β < 1 means growth."""

from estimation.power_law._results import (
    Band,
    FitTest,
    Interval,
    MtbfCurve,
    NoFitError,
    ReliabilityCurve,
    TrendTest,
)
from estimation.power_law.discrete import DiscretePowerLawFit, fit_discrete_power_law
from estimation.power_law.grouped import GroupedPowerLawFit, fit_grouped_power_law
from estimation.power_law.individual import PowerLawFit, fit_power_law
from estimation.power_law.planning import IdealisedPlan, PM2Plan

__all__ = [
    "Band",
    "DiscretePowerLawFit",
    "FitTest",
    "GroupedPowerLawFit",
    "IdealisedPlan",
    "Interval",
    "MtbfCurve",
    "NoFitError",
    "PM2Plan",
    "PowerLawFit",
    "ReliabilityCurve",
    "TrendTest",
    "fit_discrete_power_law",
    "fit_grouped_power_law",
    "fit_power_law",
]
