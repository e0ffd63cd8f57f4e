"""Requirements on samples: their recomputation, and their stored results for pages, the API and dashboards."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from django.db.models import Exists, OuterRef, Q, QuerySet

from reltrack.programs.models import Outcome, Product, Stage
from reltrack.results.recomputation import Recomputation
from reltrack.samples.inputs import Data, data_of
from reltrack.samples.judging import Case, judge
from reltrack.samples.models import Judgement, Observation, Requirement
from reltrack.samples.types import Judged, RequirementResult


class Judging(Recomputation[Requirement, Case]):
    model, stored_as, reads = Requirement, "judgement", "product"

    def subjects(self) -> QuerySet[Requirement]:
        return super().subjects().select_related("product", "sample")

    def read(self, requirement: Requirement) -> Case:
        for sample in requirement.sample.namesakes().order_by("-stage__position"):
            data, stage = data_of(sample), sample.stage
            if data.rows or data.refusal:
                return Case(
                    requirement.goal,
                    sample.confidence_level,
                    data,
                    sample.pk,
                    stage.name,
                    sample.finished or stage.closed,
                    bool(stage.stopped_on_results),
                    _superseded_by(stage, requirement.unchanged_until),
                )
        return _without_data(requirement)

    def compute(self, requirement: Requirement, case: Case) -> Judgement:
        return Judgement(requirement=requirement, result=judge(case))


judging = Judging("reltrack.samples.tasks.judge_requirements")


def requirements_by_product(
    products: Iterable[int] | QuerySet[Product],
) -> dict[int, list[RequirementResult]]:
    """By product id, for those that have any. One query, or two while a result is stale."""
    found = defaultdict(list)
    for result in results_of(list(judging.subjects().filter(product__in=products))):
        found[result["product"]].append(result)
    return dict(found)


def product_requirements(product: Product) -> list[RequirementResult]:
    return requirements_by_product([product.pk]).get(product.pk, [])


def results_of(requirements: Sequence[Requirement]) -> list[RequirementResult]:
    return [
        {"id": each.pk, "product": each.product_id, "url": each.get_absolute_url(), **state, **_stored(each)}
        for each, state in zip(requirements, judging.freshness_of_each(requirements), strict=True)
    ]


def _stored(requirement: Requirement) -> Judged:
    if judgement := judging.stored(requirement):
        return judgement.result
    waiting = judge(_without_data(requirement))
    return waiting | {"sentence": "This requirement has not been judged yet.", "next_step": ""}


def _without_data(requirement: Requirement) -> Case:
    sample = requirement.sample
    confidence = sample.confidence or requirement.product.confidence
    return Case(requirement.goal, confidence, Data(sample.name, sample.model))


def _superseded_by(stage: Stage, unchanged_until: Stage | None) -> str | None:
    """The latest later stage that has results or starts a baseline, unless a manager has vouched for it."""
    vouched = unchanged_until.position if unchanged_until and not unchanged_until.deleted_at else 0
    begun = (
        Q(starts_baseline=True)
        | Exists(Outcome.objects.filter(stage=OuterRef("pk"), excluded=False))
        | Exists(Observation.objects.filter(sample__stage=OuterRef("pk"), excluded=False))
    )
    later = Stage.objects.filter(begun, product=stage.product_id, position__gt=max(stage.position, vouched))
    return later.values_list("name", flat=True).last()
