"""A sample's answers in a manager's words. Lower limits are rounded down, and upper limits up."""

from dataclasses import dataclass
from typing import get_args

from estimation import LifeFit
from reltrack.formatting import ROUNDING_OF, entered, percent, rounded, within_limits
from reltrack.samples.choices import TIMES, LifeModel, Purpose
from reltrack.samples.questions import STRESS_STRENGTH, Measure
from reltrack.samples.types import Figure, Figures, Finding

KINDS = {"exact": "Exact", "bayes": "Bayes", "approximate": "Approximate"}
_OPENINGS = {
    "exact": "With {} confidence",
    "bayes": "With {} probability (a Bayes limit)",
    "approximate": "With roughly {} confidence",
}
ALL_BUT_CERTAIN = 0.999999999  # No sample shows 100%, although a float may round to it.


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def model_name(model: str, shape: float | None) -> str:
    return LifeModel(model).label + (f" of assumed shape {shape:g}" if shape else "")


def beyond_the_data(longest: float, unit: str) -> str:
    return f"This lies beyond the longest time seen, {entered(longest)} {unit}, and rests on the model."


def shown_figures(figures: Figures, *, as_share: bool = False) -> dict[str, str]:
    """The estimate and both limits, rounded for reading."""
    lower, upper = figures["lower_limit"], figures["upper_limit"]
    width = 0 if lower is None or upper is None else abs(upper - lower)

    def text(key: Figure) -> str:
        value = figures[key]
        if value is None:
            return "none" if key == "estimate" else "unbounded"
        if not as_share:
            return within_limits(value, ROUNDING_OF[key], width)
        if value > ALL_BUT_CERTAIN and key != "lower_limit":
            return "100%" if key == "upper_limit" else "about 100%"
        if value > ALL_BUT_CERTAIN:
            return percent(ALL_BUT_CERTAIN)
        return rounded(value, as_percent=True, rounding=ROUNDING_OF[key])

    return {key: text(key) for key in get_args(Figure)}


@dataclass(frozen=True)
class Answer:
    measure: Measure
    figures: Finding
    purpose: str
    unit: str

    @property
    def limit(self) -> float | None:
        return self.figures["lower_limit" if self.measure.side == "lower" else "upper_limit"]

    @property
    def below_zero(self) -> bool:
        return self.purpose in TIMES and self.measure.gives == "value" and (self.limit or 0) < 0

    def shown(self) -> dict[str, str] | None:
        if self.figures["reason"]:
            return None
        texts = shown_figures(self.figures, as_share=self.measure.gives == "share")
        per = f"per {self.unit.removesuffix('s')}" if self.unit.isalpha() else f"/ ({self.unit})"
        unit = {"value": self.unit, "rate": per}.get(self.measure.gives, "")
        return texts | {"limit": texts[f"{self.measure.side}_limit"], "unit": unit}

    def sentence(self, about: str) -> str:
        shown, confidence = self.shown(), percent(self.figures["confidence"])
        if shown is None:
            return f"There is no answer for {about}. {self.figures['reason']}"
        if self.limit is None:
            return f"At {confidence} confidence, these data put no {self.measure.side} limit on {about}."
        if self.below_zero:
            return f"At {confidence} confidence, nothing above zero can be claimed for {about}."
        opening = _OPENINGS[str(self.figures["kind"])].format(confidence)
        bound = "at least" if self.measure.side == "lower" else "at most"
        return f"{opening}, {about} is {bound} {shown['limit']} {shown['unit']}".rstrip() + "."

    def cautions(self, fit: LifeFit, largest: float) -> list[str]:
        if self.figures["reason"] or self.limit is None:
            return []
        if self.below_zero:
            return [
                "The limit is negative, because this model allows negative times and the data are few or "
                "scattered. Test more units, or use a model of positive times, such as the Weibull or lognormal."
            ]
        cautions = []
        if self._may_be_hopeful(fit):
            cautions.append(
                "This kind of limit can hold less often than stated. Do not sign off on it alone."
            )
        reach = self.limit if self.measure.gives == "value" else self.figures["up_to"] or self.figures["at"]
        if self.purpose in TIMES and reach is not None and reach > largest:
            cautions.append(beyond_the_data(largest, self.unit))
        return cautions

    def _may_be_hopeful(self, fit: LifeFit) -> bool:
        """Where the coverage in docs/life-methods.md falls short, or was not measured."""
        kind, name = self.figures["kind"], self.measure.estimated_as
        if kind == "exact":
            return False
        if kind == "bayes":
            return self.figures["measure"] not in ("within", STRESS_STRENGTH)
        if len(fit.parameters) == 1 and self.purpose == Purpose.LIFE and name != "within":
            return False  # Its extra two degrees of freedom make the limit cautious.
        if name in ("life", "reliability"):  # Cautious early in life, and hopeful late.
            surviving = self.figures["at" if name == "life" else "estimate"] or 0
            return 1 - surviving > fit.failures / fit.units * (1 + 1e-9) or surviving <= 0.5
        return name != "within"
