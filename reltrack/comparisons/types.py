"""Comparisons as JSON: what the API returns, pages show and reports keep."""

from typing import Annotated, Literal, TypedDict

Figure = Literal["observed", "lower_limit", "upper_limit"]


class ComparedStage(TypedDict):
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
    observed: Annotated[float | None, "Its own reliability or MTBF."]


class Comparison(TypedDict):
    status: Literal["ready", "pending", "failed"]
    summary: str
    error: str | None
    finding: Literal["better", "worse", "cannot_tell"] | None
    provisional: Annotated[bool, "One of the stages is still open."]
    measure: Annotated[Literal["reliability_difference", "mtbf_ratio"], "`subject` less, or over, `against`."]
    method: Annotated[str | None, "One of: fan, melded, conditional."]
    confidence: Annotated[float, "Of each limit alone. Both hold with 2 × confidence − 1."]
    observed: float | None
    lower_limit: float | None
    upper_limit: Annotated[float | None, "Also null for an unbounded ratio."]
    subject: ComparedStage
    against: ComparedStage


class Listed(TypedDict):
    comparisons: list[Comparison]
    omitted: Annotated[int, "Older comparisons, which can be asked for one at a time."]


class Comparisons(Listed):
    status: Annotated[str, "One of: ready, pending, failed, no_data. Ask again while it is pending."]
    summary: str
    notes: list[str]
