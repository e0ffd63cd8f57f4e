"""The shape of a system's assessment: what is stored, what the API gives and what templates read."""

from typing import Annotated, TypedDict

from reltrack.assessments.result import Scale, Status
from reltrack.results.freshness import Freshness


class SystemPartResult(TypedDict):
    product: int
    name: str
    quantity: int
    deleted: bool
    missing: Annotated[str | None, "Why it gives the system nothing to go by."]
    stage: Annotated[str | None, "Its latest stage with results, which alone counts."]
    finished: Annotated[bool, "That stage is closed, or has run its planned size."]
    failures: int | None
    size: Annotated[float | None, "Trials, or time in `time_unit`."]
    time_unit: Annotated[str | None, "The part's own. Null if it is pass/fail."]
    mission_time: Annotated[float | None, "For a timed part of a pass/fail system, in `time_unit`."]
    equivalent_size: Annotated[float | None, "`size` as missions, or time, of the whole system."]
    share: Annotated[float | None, "Of the system's expected failures. Null without a limit or a failure."]
    size_needed: Annotated[float | None, "The larger `size` that the requirement takes at present rates."]


class SystemFigures(Scale):
    status: Annotated[Status, "Sign off on this."]
    confidence: float
    mission_time: float | None
    estimate: Annotated[float | None, "The reliability, or MTBF. Null without a limit, or if unbounded."]
    lower_limit: Annotated[float | None, "Approximate, and not rounded. Null if any part is `missing`."]
    upper_limit: Annotated[float | None, "Approximate. A requirement above it is `short`."]
    approximate: Annotated[bool, "Always true."]
    weakest: Annotated[str | None, "The name of the part with the largest share."]
    least_tested: Annotated[str | None, "The name of the part with the smallest equivalent size."]
    parts: Annotated[list[SystemPartResult], "Missing ones first, then by share."]


class SystemResult(SystemFigures):
    summary: Annotated[str, "The status in words."]
    next_step: str | None
    warnings: list[str]


class SystemStanding(Freshness, SystemResult):
    id: int
    name: str
    url: Annotated[str, "Of its page."]
