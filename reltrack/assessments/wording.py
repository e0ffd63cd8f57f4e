"""An assessment in a manager's words, with numbers rounded so that they never claim too much."""

import estimation
from reltrack.assessments.result import (
    AssessmentResult,
    Figures,
    Headline,
    Scale,
    StageResult,
    Status,
    latest_of,
)
from reltrack.assessments.shown import shown_stages
from reltrack.formatting import DOWN, UP, amount, counted, percent, rounded, stage_size

STATUSES: dict[Status, str] = {
    "demonstrated": "Demonstrated",
    "on_course": "On course",
    "not_shown_yet": "Not shown yet",
    "short": "Falls short",
    "no_requirement": "No requirement",
    "no_data": "No data",
}


def estimate(value: float | None, result: Scale) -> str:
    if value is None:
        return "no failures"
    return rounded(value, as_percent=result["kind"] != "timed", against=result["requirement"])


def limit(value: float, result: Scale, rounding: str = DOWN) -> str:
    return rounded(
        value, as_percent=result["kind"] != "timed", rounding=rounding, against=result["requirement"]
    )


def target(value: float, result: Scale) -> str:
    """A required or planned value."""
    return amount(value) if result["kind"] == "timed" else percent(value)


def with_unit(text: str, result: Scale) -> str:
    return f"{text} {result['time_unit']}" if result["kind"] == "timed" else text


def estimate_with_unit(value: float, result: Scale) -> str:
    return with_unit(estimate(value, result), result)


def limit_with_unit(value: float, result: Scale, rounding: str = DOWN) -> str:
    return with_unit(limit(value, result, rounding), result)


def measure(result: Scale) -> str:
    return "MTBF" if result["kind"] == "timed" else "reliability"


def status_sentences(figures: Figures, status: Status, headline: Headline) -> str:
    latest, lowest = latest_of(figures), headline["lower_limit"]
    if latest is None or lowest is None:
        if any(stage["records"] and (stage["lower_limit"] is not None) for stage in figures["stages"]):
            return "There are no test results on the current baseline yet, so nothing is demonstrated."
        return "There are no test results to assess yet."
    alone = f", going by “{latest['name']}” alone" if headline["stage_alone"] else ""
    sentences = [
        f"With {percent(figures['confidence'])} confidence, {measure(figures)} is at least "
        f"{limit_with_unit(lowest, figures)}{alone}."
    ]
    if (requirement := figures["requirement"]) is not None:
        sentences.append(_against(requirement, figures, latest, status, headline["estimate"]))
    if (mission := figures["mission_time"]) is not None:
        chance = rounded(estimation.mission_reliability(lowest, mission), as_percent=True, rounding=DOWN)
        sentences.append(
            f"Over a mission of {with_unit(amount(mission), figures)}, reliability is at least {chance}."
        )
    return " ".join(sentences)


def _against(
    requirement: float, figures: Figures, latest: StageResult, status: Status, best: float | None
) -> str:
    required, name = (
        f"requirement of {with_unit(target(requirement, figures), figures)}",
        f"“{latest['name']}”",
    )
    if status == "demonstrated":
        return f"The {required} is demonstrated."
    if status == "on_course":
        planned = latest["planned_size"]
        end = (
            f"has run its planned {stage_size(planned, figures['time_unit'])}"
            if planned
            else "is closed, at a size fixed in advance"
        )
        return f"That reaches the {required}, and is final if it still does when {name} {end}."
    if best is None:
        return f"The {required} is not yet demonstrated, although the latest stage has had no failure."
    shown = estimate_with_unit(best, figures)
    if status == "short" and (upper := figures["own_upper_limit"]) is not None:
        return (
            f"It falls short of the {required}: {name} ran at {shown}, "
            f"and its upper limit is {limit_with_unit(upper, figures, UP)}."
        )
    subject = f"the estimate of {shown}" + ("" if best == figures["estimate"] else f" for {name} alone")
    if best >= requirement:
        return f"The {required} is not yet demonstrated, although {subject} meets it."
    return f"The {required} is neither demonstrated nor ruled out, though {subject} is below it."


def history_worth(result: AssessmentResult) -> str:
    """What the earlier stages add to the claim. It looks back, and must not read as testing still to do."""
    lowest, own, name = result["lower_limit"], result["own_lower_limit"], f"“{result['latest_stage']}”"
    if lowest is None or own is None or result["decline"] is None:
        return ""
    if result["method"] == "classical" or result["headline"]["stage_alone"]:
        return f"{name} is judged alone, so the earlier stages add nothing."
    start = f"On its own, {name} would show at least {limit_with_unit(own, result)}."
    if lowest < own * (1 - 1e-9):
        return f"{start} The earlier stages lower that, but dropping them now would break the confidence."
    if limit(lowest, result) == limit(own, result):
        return f"{start} Here the earlier stages add next to nothing."
    if (saved := result["classical_extra_testing"]) and result["method"] != "sequential":
        timed = result["kind"] == "timed"
        size = with_unit(rounded(saved, as_percent=False), result) if timed else counted(saved, "trial")
        return f"{start} The earlier stages have already saved {size} of testing."
    return f"{start} The earlier stages raise that to {limit_with_unit(lowest, result)}."


def table_notes(result: AssessmentResult) -> list[str]:
    """Why the table of stages and the chart may seem at odds with themselves, or with the status."""
    notes = []
    if result["headline"]["stage_alone"]:
        notes.append(f"“{result['latest_stage']}” got worse, so it is shown apart from the stages before it.")
    above = [
        f"“{stage['name']}”"
        for stage in shown_stages(result)
        if stage["estimate"] is not None and (stage["lower_limit"] or 0) > stage["estimate"]
    ]
    if above:
        notes.append(
            f"The limit stands above the estimate at {', '.join(above)}. A limit is what could be claimed at "
            "that stage, from it and those before; the estimate is pulled down by worse results at or after it."
        )
    return notes
