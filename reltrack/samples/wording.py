"""A sample's answers in a manager's words. Lower limits are rounded down, and upper limits up."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import Any

from estimation import LifeFit
from reltrack.assessments.wording import amount, percent, rounded
from reltrack.samples.choices import TIMES, LifeModel, Purpose
from reltrack.samples.questions import STRESS_STRENGTH, Measure, Question

KINDS = {"exact": "Exact", "bayes": "Bayes", "approximate": "Approximate"}
_OPENINGS = {
    "exact": "With {} confidence",
    "bayes": "With {} probability (a Bayes limit)",
    "approximate": "With roughly {} confidence",
}
_ROUNDINGS = {"estimate": ROUND_HALF_EVEN, "lower_limit": ROUND_FLOOR, "upper_limit": ROUND_CEILING}
_ALL_BUT_CERTAIN = 0.999999999  # No sample shows 100%, although a float may round to it.
_PLAIN_EXPONENTS = range(-6, 12)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def entered(value: float) -> str:
    return amount(value) if Decimal(repr(value)).adjusted() in _PLAIN_EXPONENTS else f"{value:.12g}"


def model_name(model: str, shape: float | None) -> str:
    return LifeModel(model).label + (f" of assumed shape {shape:g}" if shape else "")


def subject(measure: Measure, question: Question, unit: str) -> str:
    if measure.takes == "share":
        rest = f"{(100 - 100 * Decimal(repr(question['at']))).normalize():f}"
        return measure.subject.format(at=percent(question["at"]), rest=rest)
    return measure.subject.format(
        **{key: f"{entered(question[key])} {unit}" for key in ("at", "up_to") if key in question}
    )


def number(value: float, rounding: str = ROUND_HALF_EVEN, width: float = 0) -> str:
    """Three digits or the whole part, and more where limits that lie `width` apart would look alike."""
    exact = Decimal(repr(float(value)))
    if not exact:
        return "0"
    size, plain = exact.adjusted(), exact.adjusted() in _PLAIN_EXPONENTS
    last_place = min(size - 2, Decimal(repr(width)).adjusted() - 1 if width else size, 0 if plain else size)
    shown = exact.quantize(Decimal(1).scaleb(max(last_place, size - 14)), rounding)
    return f"{shown:,f}" if plain else f"{shown:e}"


def shown_figures(figures: Mapping[str, Any], *, as_share: bool = False) -> dict[str, str]:
    """The estimate and both limits, rounded for reading."""
    lower, upper = figures["lower_limit"], figures["upper_limit"]
    width = 0 if lower is None or upper is None else abs(upper - lower)

    def text(key: str) -> str:
        value = figures[key]
        if value is None:
            return "none" if key == "estimate" else "unbounded"
        if not as_share:
            return number(value, _ROUNDINGS[key], width)
        if value > _ALL_BUT_CERTAIN and key != "lower_limit":
            return "100%" if key == "upper_limit" else "about 100%"
        if value > _ALL_BUT_CERTAIN:
            return percent(_ALL_BUT_CERTAIN)
        return rounded(value, as_percent=True, rounding=_ROUNDINGS[key])

    return {key: text(key) for key in _ROUNDINGS}


@dataclass(frozen=True)
class Answer:
    measure: Measure
    figures: Mapping[str, Any]
    purpose: str
    unit: str

    @property
    def limit(self) -> float | None:
        return self.figures[f"{self.measure.side}_limit"]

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
        opening = _OPENINGS[self.figures["kind"]].format(confidence)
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
            cautions.append(
                f"This lies beyond the longest time seen, {entered(largest)} {self.unit}, and rests on the model."
            )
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
            surviving = self.figures["at" if name == "life" else "estimate"]
            return 1 - surviving > fit.failures / fit.units * (1 + 1e-9) or surviving <= 0.5
        return name != "within"
