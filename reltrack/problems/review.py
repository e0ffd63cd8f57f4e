"""What the records say of each problem, and of the product."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from reltrack.assessments.inputs import StageTotals
from reltrack.assessments.totals import settings_of
from reltrack.formatting import counted
from reltrack.problems import evidence
from reltrack.problems.models import DONE, Problem, Progress, mode_key
from reltrack.problems.pareto import Mode, Pareto
from reltrack.problems.projection import USUAL_EFFECTIVENESS
from reltrack.problems.types import Basis, Candidate, Standing
from reltrack.programs.models import Product

MOST_MODES = 5000  # More than this is free text in the wrong column.
NOT_SEEN = {
    **{"failures": 0, "latest_failures": 0, "first_seen_at": None},
    **{"returned_at": None, "finding": "", "evidence": ""},
}


@dataclass
class Records:
    product: Product
    stages: list[StageTotals]
    pareto: Pareto
    problems: dict[str, Problem]  # By key.
    first_times: dict[str, float]
    no_times_because: str

    def __post_init__(self) -> None:
        self.unit = settings_of(self.product).unit
        self.latest = latest_tested(self.stages)
        self.places = {stage.id: place for place, stage in enumerate(self.stages)}
        self.named = [mode for mode in self.pareto.modes if mode.name]
        self.unassigned = next((mode.by_stage for mode in self.pareto.modes if not mode.name), [])
        self.listed = {
            key: mode
            for rank, mode in enumerate(self.named)
            if (key := mode_key(mode.name)) in self.problems or rank < MOST_MODES
        }

    def found(self, key: str, now: Any) -> dict[str, Any]:
        """The fields of a listed mode's problem that come from the records."""
        mode, fixed_at = self.listed[key], self._fixed_at(key)
        found: dict[str, Any] = NOT_SEEN | {
            "failures": mode.failures,
            "latest_failures": self._latest_failures(mode),
            "first_seen_at": mode.first_seen_at,
        }
        if fixed_at is not None:
            last = max(self.latest or 0, fixed_at)
            before, since, latest = (
                evidence.Seen(sum(mode.by_stage[part]), float(sum(s.exposure for s in self.stages[part])))
                for part in (slice(fixed_at), slice(fixed_at, None), slice(last, None))
            )
            found["finding"], found["evidence"] = evidence.weigh(
                before, since, latest, sum(self.unassigned[fixed_at:]), self.unit, self.product.confidence
            )
            # If it was first seen in the very stage of its fix, those failures are what led to the fix.
            if any(mode.by_stage[fixed_at + (not before.failures) :]):
                found["returned_at"] = self.problems[key].returned_at or now
        return found

    def main_cause(self) -> str:
        if self.latest is None:
            return ""
        stage = self.stages[self.latest]
        if not stage.failures:
            return f"No failure in {stage.name}"
        whole = f"{counted(stage.failures, 'failure')} in {stage.name}"
        if not (most := max(map(self._latest_failures, self.named), default=0)):
            return f"No mode recorded for the {whole}"
        top = sorted(mode.name for mode in self.named if self._latest_failures(mode) == most)
        who = " and ".join(top) if len(top) <= 2 else f"{len(top):,} modes tie"
        unknown = self.unassigned[self.latest] if self.unassigned else 0
        rest = f"; {unknown:,} with no mode" if unknown else ""
        return f"{who}: {most:,}{' each' if top[1:] else ''} of {whole}{rest}"

    def basis(self, ids: dict[str, int]) -> Basis | None:
        if self.latest is None:
            return None
        stage = self.stages[self.latest]
        return {
            "stage": stage.name,
            "size": float(stage.exposure),
            "failures": stage.failures,
            "time_unit": self.unit,
            "confidence": self.product.confidence,
            "requirement": self.product.requirement,
            "modes": [
                self._candidate(key, ids[key]) for key, m in self.listed.items() if m.by_stage[self.latest]
            ],
            "first_times": self.first_times,
            "no_times_because": self.no_times_because,
        }

    def _candidate(self, key: str, pk: int) -> Candidate:
        mode, standing = self.listed[key], self._standing(key)
        given = (
            self.problems[key].effectiveness
            if standing in ("open", "planned") and key in self.problems
            else None
        )
        return {
            "id": pk,
            "failure_mode": mode.name,
            "failures": self._latest_failures(mode),
            "standing": standing,
            "effectiveness": USUAL_EFFECTIVENESS if given is None else given,
        }

    def _standing(self, key: str) -> Standing:
        status = self.problems[key].status if key in self.problems else Progress.OPEN
        if status == Progress.WONT_FIX:
            return "will_not_fix"
        if (fixed_at := self._fixed_at(key)) is not None:
            return "planned" if fixed_at > (self.latest or 0) else "made"
        if status in DONE:  # Its stage was deleted, so the fix may well have been in.
            return "made"
        return "planned" if status == Progress.PLANNED else "open"

    def _fixed_at(self, key: str) -> int | None:
        problem = self.problems.get(key)
        return (
            self.places.get(problem.fixed_in_id) if problem and problem.status != Progress.WONT_FIX else None
        )

    def _latest_failures(self, mode: Mode) -> int:
        return 0 if self.latest is None else mode.by_stage[self.latest]


def latest_tested(stages: Sequence[StageTotals]) -> int | None:
    return max((place for place, stage in enumerate(stages) if stage.exposure), default=None)
