"""A system's assessment in a manager's words."""

from collections.abc import Iterator, Sequence

from reltrack.assessments.current import stored_result
from reltrack.assessments.result import latest_of
from reltrack.assessments.wording import estimate_with_unit, limit_with_unit, measure, target, with_unit
from reltrack.formatting import UP, amount, counted, percent, stage_size
from reltrack.programs.models import Product
from reltrack.systems.result import SystemFigures

NAMED = 3  # In one sentence. The table of parts has them all.


def named(names: Sequence[object], most: int = NAMED) -> str:
    shown = [f"“{name}”" for name in names[:most]]
    if len(names) > most:
        shown.append(f"{len(names) - most} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def summary(figures: SystemFigures) -> str:
    if not figures["parts"]:
        return "It has not been assessed yet."
    if (lowest := figures["lower_limit"]) is None:
        reasons = [part["missing"] for part in figures["parts"] if part["missing"]]
        if len(reasons) > NAMED:
            reasons[NAMED:] = [f"Nor is there anything to go by for {len(reasons) - NAMED} more."]
        return " ".join(["There is no limit until every part has results.", *reasons])
    mission = figures["mission_time"]
    over = f" over a mission of {amount(mission)} {figures['time_unit']}" if mission else ""
    claim = (
        f"With {percent(figures['confidence'])} confidence, the system's {measure(figures)}{over} is at least "
        f"{limit_with_unit(lowest, figures)} (an approximate limit)."
    )
    return claim if figures["requirement"] is None else f"{claim} {_against(figures['requirement'], figures)}"


def _against(requirement: float, figures: SystemFigures) -> str:
    status, best, upper = figures["status"], figures["estimate"], figures["upper_limit"]
    required = f"requirement of {with_unit(target(requirement, figures), figures)}"
    if status == "demonstrated":
        return f"The {required} is demonstrated."
    if status == "on_course":
        return (
            f"That reaches the {required}, and is final if it still does when every part's stage is finished."
        )
    if best is None or figures["weakest"] is None:
        return f"The {required} is not yet demonstrated, although no part's latest stage has had a failure."
    estimate = estimate_with_unit(best, figures)
    if status == "short" and upper is not None:
        return (
            f"It falls short of the {required}: the estimate is {estimate}, "
            f"and the upper limit {limit_with_unit(upper, figures, UP)}."
        )
    if best >= requirement:
        return f"The {required} is not yet demonstrated, although the estimate of {estimate} meets it."
    return f"The {required} is neither demonstrated nor ruled out, though the estimate of {estimate} is below it."


def next_step(figures: SystemFigures) -> str | None:
    status, parts = figures["status"], figures["parts"]
    if status == "demonstrated" or not parts:
        return None
    if deleted := [part["name"] for part in parts if part["deleted"]]:
        return f"Restore {named(deleted)} from the history, or edit the system's parts."
    if status == "no_data":
        return f"Get results that the system can use for {named([p['name'] for p in parts if p['missing']])}."
    if status == "no_requirement":
        return "Give the system a requirement."
    if status == "on_course":
        return f"Finish testing {named([part['name'] for part in parts if not part['finished']])}."
    if wanting := [part for part in parts if part["size_needed"]]:
        least = min(wanting, key=lambda part: part["equivalent_size"] or 0)
        size = stage_size(least["size_needed"] or 0, least["time_unit"])
        others = f" So is more testing of {counted(len(wanting) - 1, 'other part')}." if wanting[1:] else ""
        return (
            f"Test “{least['name']}” more. At the present failure rates, "
            f"a stage of about {size}, planned in advance, is needed.{others}"
        )
    if figures["weakest"] is None:
        return "Review the requirement: no feasible test would demonstrate it."
    return f"Improve “{figures['weakest']}”, the weakest part. At the present failure rates, no test would be enough."


def warnings(figures: SystemFigures, products: Sequence[Product]) -> Iterator[str]:
    if figures["lower_limit"] is None:
        return
    stopped, sequential, doubted = [], [], []
    for product in products:
        result = stored_result(product)
        stage = latest_of(result)
        if stage and stage["stopped_on_results"]:
            stopped.append(product)
        elif result["warnings"]:
            doubted.append(product)
        if result["method"] == "sequential":
            sequential.append(product)
    confidence = f"{percent(figures['confidence'])} confidence"
    if stopped:
        yield (
            f"Testing of {named(stopped, len(stopped))} was stopped on its results. "
            f"The system's limit assumes sizes fixed in advance, so it does not keep its {confidence}."
        )
    if sequential:
        yield (
            f"The sequential method lets testing of {named(sequential)} stop on its results. The system's "
            f"limit is not sequential: it keeps its {confidence} only if each size was fixed in advance."
        )
    if doubted:
        yield f"Read the warnings on {named(doubted)}: they may bear on the system's limit too."
