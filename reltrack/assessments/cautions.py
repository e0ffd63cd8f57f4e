"""What stands beside the status: warnings that its confidence is in doubt, and notes on how to read it."""

import math
from collections.abc import Iterator, Sequence

from reltrack.assessments import wording
from reltrack.assessments.figures import decline_of, tested
from reltrack.assessments.inputs import Settings, StageTotals
from reltrack.assessments.result import Decline, Figures, Headline, Scale, Status, latest_of, size_of
from reltrack.formatting import amount, counted, p_value, percent, stage_size


def warnings(
    settings: Settings, stages: Sequence[StageTotals], current: Sequence[StageTotals], decline: Decline | None
) -> Iterator[str]:
    """`current` has the tested stages of the latest baseline."""
    if decline and decline["significant"]:
        yield (
            f"The latest stage, “{current[-1].name}”, is significantly worse than {stages_before(decline)} "
            f"({p_value(decline['p_value'])}). Earlier results cannot vouch for it, so it is judged on its own."
        )
    for stage in stages:
        if stage.failed_in_no_time:
            yield (
                f"Stage “{stage.name}” has failures but no test time yet. "
                "Nothing can be claimed for it, and the stages before it are set aside."
            )
    for stage in current:
        if not settings.sequential:
            yield from _about_size(settings, stage)
    for stage in stages:
        yield from _changed_since_closing(settings, stage)
    if settings.method_changed_after_data:
        yield (
            "The limit method was changed after data arrived. "
            "The limit keeps its confidence only if the results did not influence that choice."
        )


def stages_before(decline: Decline) -> str:
    pooled = decline["stages_pooled"]
    return "the stage before it" if pooled == 1 else f"the {pooled} stages before it"


def _about_size(settings: Settings, stage: StageTotals) -> Iterator[str]:
    planned, actual = stage.planned_size, float(stage.exposure)
    # An open stage may yet reach its plan, but one that has passed it cannot go back.
    settled = stage.closed or actual > (planned or 0)
    if stage.stopped_on_results:
        yield (
            f"Stage “{stage.name}” was closed at {stage_size(actual, settings.unit)} because of its results. "
            f"A limit that rests on it does not keep its {percent(settings.confidence)} confidence."
        )
    elif stage.stopped_on_results is None and planned and settled and not math.isclose(planned, actual):
        yield (
            f"Stage “{stage.name}” {'closed at' if stage.closed else 'has run'} "
            f"{stage_size(actual, settings.unit)}, against {amount(planned)} planned. "
            "The limit keeps its confidence only if the results did not influence when testing stopped."
        )
    if stage.replanned:
        yield (
            f"The planned size of stage “{stage.name}” was changed after results were known. "
            "The limit keeps its confidence only if they did not influence that change."
        )


def _changed_since_closing(settings: Settings, stage: StageTotals) -> Iterator[str]:
    advice = "If that is right, reopen it and close it again."
    if stage.totals_at_closing:
        size, failures = stage.totals_at_closing
        # Each stored time may be a rounding away from what it counts as.
        same_size = math.isclose(size, stage.exposure, rel_tol=1e-12, abs_tol=1e-9 * (stage.records + 1))
        if not same_size or failures != stage.failures:
            now = stage_size(float(stage.exposure), settings.unit)
            yield (
                f"Stage “{stage.name}” was closed with {counted(failures, 'failure')} in "
                f"{stage_size(size, settings.unit)}, and now has {stage.failures:,} in {now}. {advice}"
            )
    elif stage.closed and stage.arrived_piecemeal and stage.planned_size is None:
        # It was closed before its results were entered, and has no plan to hold them against.
        yield f"Stage “{stage.name}” has kept taking records since it was closed. {advice}"


def regression(settings: Settings, runs: Sequence[Sequence[StageTotals]], scale: Scale) -> str | None:
    """A decline that the latest baseline would otherwise hide: at its first stage, or just before it."""
    if len(runs) < 2 or not runs[-1][0].starts_baseline:
        return None
    before = tested(runs[-2])
    for stages in ([*before, *tested(runs[-1])[:1]], before):
        if (decline := decline_of(settings, stages)) and decline["significant"]:
            worse, earlier = stages[-1], stages[-1 - decline["stages_pooled"] : -1]
            return (
                f"“{worse.name}” was significantly worse than {stages_before(decline)}: "
                f"{_record(scale, [worse])}, against {_record(scale, earlier)}. "
                f"The new baseline at “{runs[-1][0].name}” sets the earlier stages aside, but does not undo that."
            )
    return None


def _record(scale: Scale, stages: Sequence[StageTotals]) -> str:
    size = stage_size(float(sum(stage.exposure for stage in stages)), scale["time_unit"])
    return f"{counted(sum(stage.failures for stage in stages), 'failure')} in {size}"


def notes(figures: Figures, status: Status, headline: Headline) -> Iterator[str]:
    latest, limit = latest_of(figures), headline["lower_limit"]
    if latest is None or limit is None:
        return
    name, observed = latest["name"], latest["observed"]
    if observed is not None and limit > observed:
        yield (
            f"“{name}” itself ran at {wording.estimate_with_unit(observed, figures)}. The limit is higher "
            "because it also counts the earlier stages, and assumes that this one is no worse."
        )
    if latest["closed"] and figures["method"] != "sequential":
        closed = f"“{name}” was closed at {stage_size(size_of(latest), figures['time_unit'])}"
        if latest["stopped_on_results"] is False:
            yield f"{closed}. Its results did not decide that."
        elif latest["stopped_on_results"] is None and not latest["planned_size"] and status == "demonstrated":
            yield f"{closed}, with no plan. Nobody has said whether its results decided that."
