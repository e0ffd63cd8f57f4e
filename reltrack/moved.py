"""Names that a release had in another module. Outside programs still find them there; nothing of ours may."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any


def _kept(names: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), "released")


# The former module, and for each of its names "module" or "module:new name". All are within `reltrack`.
MOVED = {
    "api.authentication": {"TokenAuthentication": "accounts.authentication"},
    "api.schema": {"TokenSchemes": "accounts.authentication"},
    "assessments.compute": {"Column": "assessments.figures"},
    "assessments.views": {"product_page": "overview.views:overview"},
    "assessments.wording": _kept("VERDICTS decline_warning summary"),
    "comparisons.api": _kept("ComparedStageSerializer ComparisonSerializer"),
    "dashboard.api": _kept("DashboardSerializer ProgressPointSerializer StandingSerializer"),
    "demo": _kept("NAME"),
    "demo.products": {"INVENTED": "demo.story"},
    "exports.results": dict.fromkeys(["Assessed", "PRODUCTS", "STAGES"], "assessments.exports"),
    "growth_models.clock": dict.fromkeys(["NoClockError", "Run", "failure_times"], "timeline.clock"),
    "growth_models.current": _kept("live_state stored_freshness") | {"is_pending": "released:fit_is_pending"},
    "growth_models.display": _kept("report_is_pending"),
    "growth_models.failure_times": dict.fromkeys(
        ["MAX_RECORDS", "FailureTimes", "read_failure_times"], "timeline.failure_times"
    ),
    "growth_models.refit": _kept("is_fitted"),
    "growth_models.serializers": _kept(
        "FittedPointSerializer GrowthFitTestSerializer GrowthPlanPointSerializer GrowthPlanStageSerializer "
        "GrowthStageSerializer GrowthTrendTestSerializer ObservedFailuresSerializer"
    ),
    "readers.words": _kept("word_set"),
    "records.pareto": dict.fromkeys(["CHARTED_MODES", "UNRECORDED"], "problems.pareto"),
    "reports.sections": {"Section": "results.analyses"},
    "samples.current": _kept("with_results") | {"is_pending": "released:any_is_pending"},
    "samples.serializers": _kept(
        "BandPointSerializer ModelRowSerializer PlotPointSerializer ProbabilityPlotSerializer "
        "SampleAnswerSerializer SampleParameterSerializer"
    ),
    "samples.tasks": _kept("request_samples") | {"catch_up_samples": "results.catch_up:catch_up"},
    "samples.wording": {"counted": "formatting", "number": "formatting:within_limits"},
}


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        moved = MOVED[self.name.removeprefix("reltrack.")]

        def look_up(name: str) -> Any:
            if name not in moved:
                raise AttributeError(f"module {self.name!r} has no attribute {name!r}")
            home, _, new_name = moved[name].partition(":")
            return getattr(import_module(f"reltrack.{home}"), new_name or name)

        vars(module)["__getattr__"] = look_up
        if self.path:
            super().exec_module(module)


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if not name.startswith("reltrack.") or name.removeprefix("reltrack.") not in MOVED:
            return None
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None)
        spec.loader = _Loader(name, spec.origin or "")
        return spec


def keep_importable() -> None:
    sys.meta_path.insert(0, _Finder())
