"""Samples of one name, purpose and unit, followed across a product's stages."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from reltrack.readers import stage_key
from reltrack.samples.charts import stages_chart
from reltrack.samples.types import RequirementResult, Result
from reltrack.web.charts import Figure

_AWAITED = "Not yet recomputed."


@dataclass(frozen=True)
class Series:
    results: list[Result]  # Oldest stage first.
    latest: Result  # The last that has an answer, or else the last.
    chart: Figure | None
    requirements: Sequence[RequirementResult] = ()  # If any, their limits stand in place of the samples' own.

    @property
    def stale(self) -> bool:
        return any(result["stale"] for result in self.results)


def series_of(results: Sequence[Result], requirements: Sequence[RequirementResult] = ()) -> list[Series]:
    groups: dict[tuple[str, str, str], list[Result]] = defaultdict(list)
    for result in results:
        groups[stage_key(result["name"]), result["purpose"], result["unit"]].append(result)
    return [_series(group, requirements) for _, group in sorted(groups.items())]


def _series(results: list[Result], requirements: Sequence[RequirementResult]) -> Series:
    latest = next((result for result in reversed(results) if result["charted"]), results[-1])
    # While a new question is being answered stage by stage, answers to the old one must not share its line.
    alike = [
        r if _question(r) in (None, _question(latest)) else r | {"charted": None, "reason": _AWAITED}
        for r in results
    ]
    ids = {result["id"] for result in results}
    own = [each for each in requirements if each["judged_sample"] in ids]
    return Series(alike, latest, stages_chart(alike, with_limits=not own), own)


def _question(result: Result) -> list[object] | None:
    answer = result["charted"]
    return [answer["measure"], answer["at"], answer["up_to"], answer["confidence"]] if answer else None
