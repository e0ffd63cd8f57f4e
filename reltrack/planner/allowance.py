"""The failures that the current stage can afford at its planned size.

The size is read from the stage and is never an input: a size that is tried against the earlier results until
the answer suits can triple the risk of a wrong pass. For the same reason a size that was changed after those
results is answered by the classical limit, until the stage has run its plan and the status has spoken.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from reltrack.assessments.current import is_stale, recomputation_error, stored_result
from reltrack.assessments.inputs import Settings, StageTotals, exact_time
from reltrack.assessments.remaining import affordable
from reltrack.assessments.result import StageResult, size_of
from reltrack.assessments.totals import settings_of
from reltrack.planner import wording
from reltrack.programs.models import Product, Stage
from reltrack.programs.rules import has_run_plan, is_past_plan
from reltrack.programs.size_history import Timing, timing_of_size

STATUSES = (
    "ready",
    "no_requirement",
    "stale",
    "no_stage",
    "no_planned_size",
    "overrun",
    "too_large",
    "sequential",
)


@dataclass(frozen=True)
class Allowance:
    status: str
    summary: str
    stage_id: int | None = None
    stage: str | None = None
    planned_size: float | None = None
    tested: float | None = None
    failures: int | None = None
    method: str | None = None
    size_timing: Timing | None = None
    affordable_failures: int | None = None
    classical_affordable_failures: int | None = None
    warnings: list[str] = field(default_factory=list)


def allowance_of(product: Product) -> Allowance:
    """Call it inside a snapshot, so that the history and the assessment are of one moment."""
    settings, requirement = settings_of(product), product.requirement
    if requirement is None:
        return Allowance("no_requirement", wording.NO_REQUIREMENT)
    if is_stale(product):
        state = "failed" if recomputation_error(product) else "is under way"
        return Allowance("stale", f"This needs a current assessment, and its recomputation {state}.")
    result = stored_result(product)
    if settings.sequential and result["next_step"]:  # No size is fixed, so nothing is afforded.
        return Allowance("sequential", result["next_step"]["sentence"])
    rows = result["stages"]
    place = _current_place(rows)
    if place is None:
        return Allowance("no_stage", "No stage is open, so there is none to plan for. Add the next stage.")
    row = rows[place]
    name, planned = row["name"], row["planned_size"]
    facts = Allowance("ready", "", row["id"], name, planned, size_of(row), row["failures"])
    if planned is None:
        summary = (
            f"“{name}” has no planned size, so there is no telling how many failures it can afford. "
            "If its test plan fixed one, enter it. Otherwise use the recommended test."
        )
        return replace(facts, status="no_planned_size", summary=summary)
    if is_past_plan(size_of(row), planned):
        summary = (
            f"“{name}” has run {wording.size(size_of(row), settings)}, past the {wording.size(planned, settings)} "
            "planned. Testing on until the verdict suits breaks the confidence, so no allowance is given."
        )
        return replace(facts, status="overrun", summary=summary)
    try:
        return _worked_out(facts, settings, requirement, row, planned, _lenders(rows, place))
    except ValueError as error:
        return replace(facts, status="too_large", summary=f"This cannot be worked out for “{name}”: {error}.")


def _current_place(rows: Sequence[StageResult]) -> int | None:
    """The first open stage, from the latest with results on, that has testing left; else that latest one."""
    latest = max((i for i, row in enumerate(rows) if size_of(row) or row["failures"]), default=0)
    places = [i for i in range(latest, len(rows)) if not rows[i]["closed"]]
    return next((i for i in places if not _has_run_its_plan(rows[i])), places[0] if places else None)


def _has_run_its_plan(row: StageResult) -> bool:
    return has_run_plan(size_of(row), row["planned_size"])


def _lenders(rows: Sequence[StageResult], place: int) -> list[StageResult]:
    """The tested stages that will count towards the limit of the stage at `place`, oldest first."""
    start = place
    while start and not rows[start]["starts_baseline"]:
        start -= 1
        if rows[start]["failures"] and not size_of(rows[start]):  # No limit reaches back across it.
            break
    return [row for row in rows[start:place] if size_of(row)]


def _worked_out(
    facts: Allowance,
    settings: Settings,
    requirement: float,
    row: StageResult,
    planned: float,
    lenders: list[StageResult],
) -> Allowance:
    if settings.method == "classical":
        lenders = []
    assert row["id"] is not None  # Only `reltrack assess` has stages that are not stored.
    stage = Stage.objects.get(pk=row["id"])
    against_earlier = timing_of_size(stage, [lender["id"] for lender in lenders if lender["id"]])
    against_own = timing_of_size(stage, [stage.pk])
    timing = max(against_earlier, against_own, key=list(Timing).index)
    # The next step has a stage like this start a new baseline. One that is finished is judged as it stands.
    distrusted = timing == Timing.CHANGED_LATER or (
        stored_result(stage.product)["headline"]["stage_alone"] and not size_of(row)
    )
    on_its_own = bool(lenders) and distrusted and not _has_run_its_plan(row)
    alone = affordable(settings, [], planned)
    most = (
        alone if on_its_own else affordable(settings, [_totals(settings, each) for each in lenders], planned)
    )
    return replace(
        facts,
        summary=_summary(settings, requirement, row, planned, most, on_its_own=on_its_own),
        method="classical" if on_its_own else settings.method,
        size_timing=timing,
        affordable_failures=most,
        classical_affordable_failures=alone,
        warnings=list(_warnings(row, lenders, against_earlier, against_own)),
    )


def _totals(settings: Settings, row: StageResult) -> StageTotals:
    """With its time as the assessment counts it, because ties between the stages' rates decide a limit."""
    size = exact_time(Decimal(repr(size_of(row)))) if settings.timed else int(size_of(row))
    return StageTotals(row["name"]).after(size, row["failures"])


def _summary(
    settings: Settings,
    requirement: float,
    row: StageResult,
    size: float,
    most: int | None,
    *,
    on_its_own: bool,
) -> str:
    planned, required = wording.size(size, settings), wording.level(requirement, settings)
    subject = f"At its planned {planned}{', and judged on its own' if on_its_own else ''}, “{row['name']}”"
    if most is None:
        return (
            f"{subject} cannot demonstrate {required}, even with no failure. "
            "The recommended test shows what it would take."
        )
    if most:
        answer = f"{subject} can afford {wording.failures(most)} and still demonstrate {required}."
    else:
        answer = f"{subject} demonstrates {required} only if it has no failure."
    if not size_of(row) and not row["failures"]:
        return answer
    so_far, spare = (
        f"{wording.failures(row['failures'])} in {wording.size(size_of(row), settings)}",
        most - row["failures"],
    )
    if spare < 0:
        return f"{answer} It has already had {so_far}, {'which is too many' if on_its_own else 'so it will not'}."
    if _has_run_its_plan(row):
        return f"{answer} It has had {so_far}, which completes its plan: close the stage."
    return f"{answer} It has had {so_far} so far, which leaves {f'{spare:,}' if spare else 'none'} to spare."


def _warnings(
    row: StageResult, lenders: Sequence[StageResult], against_earlier: Timing, against_own: Timing
) -> Iterator[str]:
    if against_own == Timing.CHANGED_LATER:
        yield (
            "The planned size was changed after this stage's own results began to arrive. "
            "If they influenced the change, no method keeps its confidence."
        )
    elif against_earlier == Timing.CHANGED_LATER and _has_run_its_plan(row):
        yield (
            "The planned size was changed after earlier results had arrived. "
            "If they influenced the change, this answer does not keep its confidence."
        )
    elif against_earlier == Timing.CHANGED_LATER:
        yield (
            "The planned size was changed after earlier results had arrived. A stage sized in their light "
            "cannot also draw on them, so this is the classical answer. "
            f"Start a new baseline at “{row['name']}”, so that its verdict is reached the same way."
        )
    elif Timing.ENTERED_LATER in (against_earlier, against_own):
        advice = (
            f" If it was chosen from the earlier stages' results, start a new baseline at “{row['name']}”."
        )
        yield (
            "The planned size was entered after results had arrived. This answer holds only if the size "
            f"was decided without them.{advice if against_own == Timing.IN_ADVANCE else ''}"
        )
    drawn_on = Timing.CHANGED_LATER not in (against_earlier, against_own)
    if drawn_on and (still_open := [lender for lender in lenders if not lender["closed"]]):
        yield f"“{still_open[-1]['name']}” is still open, and further results in it may change this answer."
