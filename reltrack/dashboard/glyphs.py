"""A row's two small pictures, as inline SVG. They hold numbers only, so nothing in them needs escaping."""

from typing import NamedTuple

from django.utils.safestring import mark_safe

from reltrack.assessments import wording
from reltrack.assessments.digest import Digest, progress
from reltrack.assessments.result import Scale
from reltrack.samples.types import RequirementResult


class Gauge(NamedTuple):
    """A lower limit and an estimate against a requirement: in words, and as multiples of the requirement."""

    limit: str
    estimate: str
    requirement: str
    reached: float | None
    likely: float | None
    note: str

    @property
    def bar(self) -> str:
        """The requirement is always in the middle, so that a column of bars can be read at a glance."""
        if self.reached is None:
            return ""
        limit, estimate = (round(176 - 172 / (1 + each), 1) for each in (self.reached, self.likely or 0))
        dot = "" if self.likely is None else f'<circle cx="{estimate}" cy="9" r="3.2"/>'
        return mark_safe(
            '<svg class="bar" viewBox="0 0 180 18" aria-hidden="true">'
            '<rect class="track" x="4" y="5" width="172" height="8" rx="2"/>'
            f'<path class="likely" d="M4 5H{estimate}v8H4z"/><path class="shown" d="M4 5H{limit}v8H4z"/>'
            f'<path class="required" d="M90 0v18"/>{dot}</svg>'
        )


def gauge_of(limit: float | None, estimate: float | None, scale: Scale, note: str) -> Gauge:
    required = "" if scale["requirement"] is None else wording.target(scale["requirement"], scale)
    return Gauge(
        "" if limit is None else wording.limit_with_unit(limit, scale),
        "" if estimate is None else wording.estimate(estimate, scale),
        wording.with_unit(required, scale) if required and limit is None else required,
        progress(limit, scale),
        progress(estimate, scale),
        note,
    )


def life_gauge(judged: RequirementResult) -> Gauge:
    """A repair time must stay under its requirement, so there the upper limit counts, and less is more."""
    required, at_most, shown = judged["required"], judged["side"] == "upper", judged["shown"]
    scale: Scale = {
        "kind": "timed" if judged["unit"] else "pass_fail",
        "requirement": required,
        "time_unit": None,
    }

    def multiple(value: float | None) -> float | None:
        if value is None:
            return None
        return required / max(value, 1e-300) if at_most else progress(max(value, 0), scale)

    return Gauge(
        "at most " * bool(at_most and shown["limit"]) + shown["limit"],
        shown["estimate"],
        shown["required"],
        multiple(judged["upper_limit"] if at_most else judged["lower_limit"]),
        multiple(judged["estimate"]),
        judged["name"],
    )


def sparkline(result: Digest) -> str:
    """Each stage's lower limit, and the requirement as a dashed line."""
    limits, required = result["limits"], result["requirement"]
    if not limits:
        return ""
    values = [*limits, required or limits[0]]
    low, high = min(values), max(values)
    *heights, level = (round(28 - 24 * (v - low) / (high - low), 1) if high > low else 16 for v in values)
    step = 72 / max(len(limits) - 1, 1)
    line = " ".join(f"{76 - step * back:.1f},{y}" for back, y in enumerate(reversed(heights)))
    first, last = (wording.limit(each, result) for each in (limits[0], limits[-1]))
    words = (
        f"Lower limit from {first} to {last} in {len(limits)} stages" if limits[1:] else "One stage so far"
    )
    return mark_safe(
        f'<svg class="spark" viewBox="0 0 80 32" role="img"><title>{words}</title>'
        + (f'<path class="required" d="M0 {level}h80"/>' if required else "")
        + f'<polyline points="{line}"/><circle cx="76" cy="{heights[-1]}" r="2.8"/></svg>'
    )
