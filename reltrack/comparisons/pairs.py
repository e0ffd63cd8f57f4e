"""What is compared: two stages' totals, as their products' stored assessments have them."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from reltrack import __version__
from reltrack.programs.choices import Kind
from reltrack.programs.models import Product
from reltrack.readers.units import UNITS

Inputs = dict[str, Any]


@dataclass(frozen=True)
class Side:
    product_id: int
    product: str
    stage_id: int
    stage: str
    what_changed: str
    closed: bool
    failures: int
    trials: int | None
    time: float | None
    time_unit: str | None
    observed: float | None

    def size_in(self, unit: str | None) -> float:
        if self.time is None or self.time_unit is None or unit is None:
            return self.trials or 0
        return float(Fraction(self.time) * UNITS[self.time_unit][1] / UNITS[unit][1])


@dataclass(frozen=True)
class Pair:
    """Is `subject` better than `against`?"""

    subject: Side
    against: Side
    confidence: float

    @property
    def timed(self) -> bool:
        return self.subject.time is not None

    @property
    def samples(self) -> list[tuple[int, float]]:
        """Each side's failures and size, in a unit that does not depend on which side is which."""
        sides = (self.subject, self.against)
        unit = min((side.time_unit for side in sides if side.time_unit), default=None)
        return [(side.failures, side.size_in(unit)) for side in sides]

    @property
    def limit_inputs(self) -> list[Inputs]:
        """Those of the subject's lead, and of the other's. A new release may compute differently."""
        kind = Kind.TIMED if self.timed else Kind.PASS_FAIL
        common = {"kind": kind.value, "confidence": self.confidence, "software_version": __version__}
        samples = self.samples
        return [common | {"samples": samples}, common | {"samples": samples[::-1]}]


def sides_of(product: Product) -> list[Side]:
    """The stages that have results, oldest first."""
    result: Mapping[str, Any] = product.assessment.result if product.assessment else {"stages": []}
    copied = ("what_changed", "closed", "failures", "trials", "time", "observed")
    return [
        Side(
            product_id=product.pk,
            product=product.name,
            stage_id=stage["id"],
            stage=stage["name"],
            time_unit=result["time_unit"],
            **{name: stage[name] for name in copied},
        )
        for stage in result["stages"]
        if stage["trials"] or stage["time"]
    ]


def confidence_of(product: Product) -> float:
    """That of the stored assessment, so that totals and confidence are of one revision."""
    return product.assessment.result["confidence"] if product.assessment else product.confidence


def convertible_units(unit: str) -> list[str]:
    return [other for other, (measure, _) in UNITS.items() if measure == UNITS[unit][0]]
