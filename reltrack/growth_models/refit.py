"""Keep each product's growth model fitted."""

import json
import logging
from collections.abc import Sequence

from estimation import TooLargeError
from estimation.power_law import NoFitError
from reltrack.assessments.current import stored_result
from reltrack.assessments.inputs import StageTotals
from reltrack.assessments.result import AssessmentResult
from reltrack.assessments.tasks import recompute
from reltrack.assessments.totals import settings_of, totals_of
from reltrack.growth_models import compute, plans
from reltrack.growth_models.fleets import describe_fleet
from reltrack.growth_models.models import GrowthFit, GrowthPlan
from reltrack.growth_models.types import Assessed, Fitted, Result
from reltrack.growth_models.unit_ages import UnitAges, read_unit_ages
from reltrack.programs.models import Product
from reltrack.results.recomputation import Recomputation
from reltrack.timeline.failure_times import FailureTimes, read_failure_times

logger = logging.getLogger(__name__)

Inputs = tuple[Sequence[StageTotals], FailureTimes, list[UnitAges], GrowthPlan | None, AssessmentResult]


class Fitting(Recomputation[Product, Inputs]):
    model, stored_as, after = Product, "growth_fit", recompute

    def read(self, product: Product) -> Inputs:
        stages = totals_of(product)[0]
        known, fleets = FailureTimes(), []
        if product.timed:
            fleets = read_unit_ages(product, stages)
            of_fleets = {fleet.stage.id for fleet in fleets if fleet.logged}
            known = read_failure_times(product, compute.current_baseline(stages), of_fleets)
        return (
            stages,
            known,
            fleets,
            GrowthPlan.objects.filter(product=product).first(),
            stored_result(product),
        )

    def compute(self, product: Product, inputs: Inputs) -> GrowthFit:
        stages, known, fleets, plan, assessment = inputs
        result = compute.describe_data(settings_of(product), stages, known)
        result["plan"] = plans.for_charts(plan, product, stages)
        result["fleets"] = [describe_fleet(fleet, settings_of(product)) for fleet in reversed(fleets)]
        result["assessed"] = _assessed(assessment)
        return GrowthFit(product=product, result=_with_fit(result, product, stages, known))


fitting = Fitting("reltrack.growth_models.refit")


def refit(product: Product, stages: Sequence[StageTotals] = ()) -> None:
    """The call of release 0.1.0. The totals are now read with the records, so `stages` is not used."""
    fitting.refresh(product.pk)


def _assessed(assessment: AssessmentResult) -> Assessed | None:
    headline, stage = assessment["headline"], assessment["latest_stage"]
    if stage is None or (limit := headline["lower_limit"]) is None:
        return None
    return Assessed(
        stage=stage, estimate=headline["estimate"], lower_limit=limit, got_worse=headline["stage_alone"]
    )


def _with_fit(
    result: Result, product: Product, stages: Sequence[StageTotals], known: FailureTimes
) -> Result | Fitted:
    try:
        fit = compute.fit_baseline(settings_of(product), stages, known)
        json.dumps(fit, allow_nan=False)
    except NoFitError as error:
        reason = str(error)
    except TooLargeError as error:
        reason = f"There is too much data for this model: {error}."
    except Exception:  # The same data would fail again, so a retry would only keep the page out of date.
        logger.exception("The growth model of product %s could not be fitted", product.pk)
        reason = "The growth curve could not be computed from these data. The server's log has the cause."
    else:
        return Fitted({**result, **fit})
    return result | {"reason": reason}
