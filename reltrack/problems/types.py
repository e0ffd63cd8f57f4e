"""The shapes of what is stored and handed out."""

from typing import Annotated, Any, Literal, TypedDict

from reltrack.results.freshness import Freshness

Standing = Literal["open", "planned", "made", "will_not_fix"]


class Named(TypedDict):
    id: int
    failure_mode: str


class Summary(TypedDict):
    main_cause: str  # As "Seal leak: 5 of 7 failures in DVT". Empty without results.
    best_fix: str  # A whole sentence. Empty if no fix is expected to gain anything.
    returned: list[Named]


class Candidate(Named):
    """A mode that failed in the stage from which the projection starts."""

    failures: int
    standing: Annotated[Standing, "`made`: its fix was already in when that stage was tested."]
    effectiveness: float


class Basis(TypedDict):
    """All that a projection needs. `failures` includes those with no mode."""

    stage: str
    size: float
    failures: int
    time_unit: str | None
    confidence: float
    requirement: float | None
    modes: list[Candidate]
    first_times: dict[str, float]  # By key, where Crow's model can be used.
    no_times_because: str


class Reviewed(TypedDict):
    basis: Basis | None
    chart: dict[str, Any] | None
    unassigned: int  # Failures with no mode, in all stages.
    unlisted: int  # Modes past the most that are listed.


class Fix(Candidate):
    counted: Annotated[bool, "Whether the projection assumes this fix."]
    alone: Annotated[float | None, "The projected value with this fix and no other, by AMPM-Stein."]


class Projection(TypedDict):
    """Values are reliabilities or MTBFs. Each is null without results, and where an MTBF has no bound."""

    summary: str
    notes: list[str]
    method: Literal["stein", "crow"]
    stage: Annotated[str | None, "The stage whose results it starts from."]
    time_unit: str | None
    requirement: float | None
    current: float | None
    projected: float | None
    growth_potential: Annotated[float | None, "The most that these fixes could give."]
    lower_limit: Annotated[float | None, "On a projected MTBF. Approximate, and no demonstration."]
    projected_if_less_effective: Annotated[float | None, "With every effectiveness 0.2 lower."]
    growth_potential_if_less_effective: float | None
    fixes: Annotated[list[Fix], "The greatest gain first."]


class CurrentProjection(Freshness, Projection):
    pass
