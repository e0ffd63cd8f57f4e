"""If these fixes go in, where do we land, and is that enough? It is quick, and reads no database."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from django.core.exceptions import ValidationError

import estimation
from estimation import FailureMode
from reltrack.formatting import DOWN, NEAREST, counted, percent, rounded, stage_size
from reltrack.problems.models import mode_key
from reltrack.problems.types import Basis, Fix, Projection

USUAL_EFFECTIVENESS = 0.7
DOUBT = 0.2
METHODS = {"stein": "AMPM-Stein", "crow": "Crow's extended model"}


def project(
    basis: Basis | None, method: Any = "stein", tried: Mapping[int, float | None] | None = None
) -> Projection:
    """`tried` overrules what is stored: an effectiveness, or None for no fix, by problem."""
    if basis is None:
        nothing: Any = dict.fromkeys(Projection.__annotations__)
        summary = "There are no results to project from yet."
        return nothing | {"summary": summary, "notes": [], "method": method, "fixes": []}
    fixes = _ranked(basis, tried or {})
    chosen = [fix for fix in fixes if fix["counted"]]
    try:
        hoped, feared = (_estimate(basis, chosen, method, less) for less in (0, DOUBT))
    except ValueError as error:
        why = (
            basis["no_times_because"]
            or "It needs two fixes or more, of modes first seen after the test began and before it ended."
        )
        raise ValidationError({"method": f"Crow's model cannot be used here. {why}"}) from error
    return {
        "summary": _summary(basis, chosen, hoped, feared.projected),
        "notes": _notes(basis, fixes, hoped),
        "method": method,
        "stage": basis["stage"],
        "time_unit": basis["time_unit"],
        "requirement": basis["requirement"],
        "current": _finite(hoped.current),
        "projected": _finite(hoped.projected),
        "growth_potential": _finite(hoped.growth_potential),
        "lower_limit": getattr(hoped, "lower_limit", None),
        "projected_if_less_effective": _finite(feared.projected),
        "growth_potential_if_less_effective": _finite(feared.growth_potential),
        "fixes": [{**fix, "alone": _finite(fix["alone"] or 0)} for fix in fixes],
    }


def best_fix(basis: Basis) -> str:
    fixes = [fix for fix in _ranked(basis, {}) if fix["standing"] != "will_not_fix"]
    now = _estimate(basis, []).current
    if not fixes or (alone := fixes[0]["alone"] or 0) <= now:
        return ""
    best, tied = fixes[0], len(fixes) > 1 and fixes[1]["alone"] == alone
    verb = {"open": "Fix", "planned": "Put in the fix for", "made": "Find a further fix for"}[
        best["standing"]
    ]
    return (
        f"{verb} “{best['failure_mode']}”: {'no fix gains more' if tied else 'that gains most'}. "
        f"If {percent(best['effectiveness'])} effective, it should take {_measure(basis)} "
        f"from {shown(now, basis)} to about {shown(alone, basis)}."
    )


def shown(value: float | None, of: Basis | Projection, rounding: str = NEAREST) -> str:
    if value is None or value == math.inf:
        return "no bound"
    text = rounded(value, as_percent=not of["time_unit"], rounding=rounding, against=of["requirement"])
    return f"{text} {of['time_unit']}" if of["time_unit"] else text


def _ranked(basis: Basis, tried: Mapping[int, float | None]) -> list[Fix]:
    @cache
    def alone(failures: int, effectiveness: float) -> float:
        fix = {"failures": failures, "effectiveness": effectiveness}
        return _estimate(basis, [fix]).projected

    fixes: list[Fix] = []
    for mode in basis["modes"]:
        given = tried.get(mode["id"], mode["effectiveness"] if mode["standing"] == "planned" else None)
        share = mode["effectiveness"] if given is None else given
        value = alone(mode["failures"], share)
        fixes.append({**mode, "effectiveness": share, "counted": given is not None, "alone": value})
    fixes.sort(key=lambda fix: (-(fix["alone"] or 0), not fix["counted"], -fix["failures"]))
    return fixes


def _estimate(basis: Basis, fixes: Sequence[Any], method: str = "stein", less: float = 0) -> Any:
    def mode(failures: int, first: float, *fix: Any) -> FailureMode:
        # A stage is one configuration, so no fix is made during it, and Crow's model uses only first times.
        return FailureMode(failures, *fix, times=[first] * failures if method == "crow" else None)  # type: ignore[misc]

    if method == "crow" and basis["no_times_because"]:
        raise ValueError
    modes = [
        mode(
            fix["failures"],
            basis["first_times"].get(mode_key(fix.get("failure_mode", "")), 0),
            "delayed",
            max(fix["effectiveness"] - less, 0),
        )
        for fix in fixes
    ]
    modes.append(mode(basis["failures"] - sum(fix["failures"] for fix in fixes), basis["size"]))
    if basis["time_unit"]:
        return estimation.project_mtbf(
            modes, test_time=basis["size"], confidence=basis["confidence"], method=method
        )
    return estimation.project_reliability(modes, trials=int(basis["size"]))


def _summary(basis: Basis, chosen: list[Fix], hoped: Any, feared: float) -> str:
    stage, now, goal = f"“{basis['stage']}”", shown(hoped.current, basis), basis["requirement"]
    if not basis["failures"]:
        return f"Nothing has failed in {stage}, so there is nothing for a fix to gain."
    if hoped.projected <= hoped.current:
        return f"{_why_nothing(basis, chosen)}, so the projection leaves {_measure(basis)} at {now}."
    these = f"{len(chosen):,} fixes go" if chosen[1:] else f"the fix for “{chosen[0]['failure_mode']}” goes"
    lands = f"If {these} in, expect {_measure(basis)} to rise from {now} to about {shown(hoped.projected, basis)}."
    if goal is None:
        return lands
    required = (
        f"the requirement of {stage_size(goal, unit) if (unit := basis['time_unit']) else percent(goal)}"
    )
    if feared >= goal:
        return f"{lands} That would meet {required}, even if each fix is 20 points less effective."
    if hoped.projected >= goal:
        return f"{lands} That would meet {required}, but not if each fix is 20 points less effective."
    return f"{lands} That is not enough for {required}: it takes more fixes, or better ones."


def _why_nothing(basis: Basis, chosen: list[Fix]) -> str:
    if not basis["modes"]:
        return f"No failure in “{basis['stage']}” has a failure mode"
    if not chosen:
        return f"No new fix is planned for a mode that failed in “{basis['stage']}”"
    if not any(fix["effectiveness"] for fix in chosen):
        return "These fixes are not expected to remove any failures"
    if all(fix["failures"] == 1 for fix in chosen):
        return "Each mode to be fixed failed only once, which suggests many more that are just as likely"
    if not basis["time_unit"]:
        return "Every trial failed, and one mode may be hiding others"
    return "New modes were appearing as fast as these fixes would remove failures"


def _notes(basis: Basis, fixes: list[Fix], hoped: Any) -> list[str]:
    notes = [
        f"It starts from “{basis['stage']}” alone ({counted(basis['failures'], 'failure')} in "
        f"{stage_size(basis['size'], basis['time_unit'])}), the latest stage with results. "
        "Earlier stages tested other configurations."
    ]
    if made := sum(fix["standing"] == "made" and not fix["counted"] for fix in fixes):
        notes.append(
            f"Fixes that were already in earn nothing more. That applies to {counted(made, 'mode')}."
        )
    if unassigned := basis["failures"] - sum(fix["failures"] for fix in fixes):
        notes.append(f"No fix can be credited for its {counted(unassigned, 'failure')} with no listed mode.")
    if basis["time_unit"] and hoped.projected > hoped.current:
        notes.append(
            f"If every effectiveness is right, the MTBF would be at least {shown(hoped.lower_limit, basis, DOWN)}, "
            f"with roughly {percent(basis['confidence'])} confidence."
        )
    return [*notes, "A projection is an expectation. Only testing changes the status or a limit."]


def _measure(basis: Basis) -> str:
    return "the MTBF" if basis["time_unit"] else "reliability"


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
