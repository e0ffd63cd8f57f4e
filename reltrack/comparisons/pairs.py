"""What is compared: two stages' totals, as their products' stored assessments have them."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from reltrack import __version__
from reltrack.assessments.current import stored_result
from reltrack.comparisons.types import ComparedStage
from reltrack.programs.choices import Kind
from reltrack.programs.models import Product
from reltrack.readers.units import UNITS

Inputs = dict[str, Any]  # Of one limit, as they are stored with it.


@dataclass(frozen=True)
class Pair:
    """Is `subject` better than `against`?"""

    subject: ComparedStage
    against: ComparedStage
    confidence: float

    @property
    def timed(self) -> bool:
        return self.subject["time"] is not None

    @property
    def samples(self) -> list[tuple[int, float]]:
        """Each side's failures and size, in a unit that does not depend on which side is which."""
        sides = (self.subject, self.against)
        common = min((unit for side in sides if (unit := side["time_unit"])), default=None)
        return [(side["failures"], _size_in(common, side)) for side in sides]

    @property
    def limit_inputs(self) -> list[Inputs]:
        """Those of the subject's lead, and of the other's. A new release may compute differently."""
        kind = Kind.TIMED if self.timed else Kind.PASS_FAIL
        common = {"kind": kind.value, "confidence": self.confidence, "software_version": __version__}
        samples = self.samples
        return [common | {"samples": samples}, common | {"samples": samples[::-1]}]


def _size_in(unit: str | None, side: ComparedStage) -> float:
    if side["time"] is None or side["time_unit"] is None or unit is None:
        return side["trials"] or 0
    return float(Fraction(side["time"]) * UNITS[side["time_unit"]][1] / UNITS[unit][1])


def sides_of(product: Product) -> list[ComparedStage]:
    """The stages that have results, oldest first."""
    result = stored_result(product)
    return [
        ComparedStage(
            product_id=product.pk,
            product=product.name,
            stage_id=stage["id"] or 0,
            stage=stage["name"],
            time_unit=result["time_unit"],
            what_changed=stage["what_changed"],
            closed=stage["closed"],
            failures=stage["failures"],
            trials=stage["trials"],
            time=stage["time"],
            observed=stage["observed"],
        )
        for stage in result["stages"]
        if stage["trials"] or stage["time"]
    ]


def confidence_of(product: Product) -> float:
    """That of the stored assessment, so that totals and confidence are of one revision."""
    return stored_result(product)["confidence"]


def convertible_units(unit: str) -> list[str]:
    return [other for other, (measure, _) in UNITS.items() if measure == UNITS[unit][0]]
