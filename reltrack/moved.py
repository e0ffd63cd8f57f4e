"""Names that a release had in another module. Outside programs still find them there; nothing of ours may."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# The former module, and for each of its names "module" or "module:new name". All are within `reltrack`.
MOVED = {
    "api.authentication": {"TokenAuthentication": "accounts.authentication"},
    "api.schema": {"TokenSchemes": "accounts.authentication"},
    "assessments.views": {"product_page": "overview.views:overview"},
    "exports.results": dict.fromkeys(["Assessed", "PRODUCTS", "STAGES"], "assessments.exports"),
    "growth_models.current": {"is_pending": "results.freshness"},
    "growth_models.display": {"report_is_pending": "results.freshness:is_pending"},
    "records.pareto": dict.fromkeys(["CHARTED_MODES", "UNRECORDED"], "problems.pareto"),
    "reports.sections": {"Section": "results.analyses"},
    "samples.tasks": {"catch_up_samples": "results.catch_up:catch_up"},
    "samples.wording": {"counted": "formatting"},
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
