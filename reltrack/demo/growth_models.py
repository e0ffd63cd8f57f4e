"""A product with a published failure log and a planned curve."""

from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from reltrack.growth_models import planning
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Product, Program, Stage

# MIL-HDBK-189, appendix C. The test stopped at 300 hours.
FAILURE_TIMES = (
    "2.6 16.5 16.5 17.0 21.4 29.1 33.3 56.5 63.1 70.6 73.0 77.7 93.9 95.5 98.1 101.1 132.0 142.2 147.7 149.0 "
    "167.2 190.7 193.0 198.7 251.9 282.5 286.1"
)
PHASE_HOURS, TESTED_PHASES = 100, 3


def add_growth_model_product(program: Program) -> Product:
    description = (
        "The 27 failure times in 300 hours of MIL-HDBK-189, “Reliability Growth Management”, appendix C. "
        "The phases, their dates, the requirement and the plan are invented."
    )
    values = {"program": program, "name": "MIL-HDBK-189 example", "kind": "timed", "requirement": 20}
    product = writes.create(None, Product, values | {"description": description})
    times = [Decimal(time) for time in FAILURE_TIMES.split()]
    for number in range(1, TESTED_PHASES + 2):
        tested = number <= TESTED_PHASES
        end = timezone.localdate() + timedelta(90 * (number - TESTED_PHASES) - 30)
        phase = {"name": f"Phase {number}", "planned_size": PHASE_HOURS if tested else 400}
        stage = writes.create(None, Stage, {"product": product, "end_date": end} | phase)
        if tested:
            _add_runs(stage, times, Decimal(PHASE_HOURS * (number - 1)), Decimal(PHASE_HOURS * number))
            writes.update(None, stage, {"closed": True})
    planning.adopt(
        None, product, "idealised", {"initial_mtbf": 7, "first_phase_time": 100, "growth_rate": 0.35}
    )
    return product


def _add_runs(stage: Stage, times: list[Decimal], start: Decimal, end: Decimal) -> None:
    for time in [time for time in times if start < time <= end]:
        run = {"time": time - start, "failures": 1, "ended_in_failure": True}
        writes.create(None, Outcome, {"stage": stage} | run)
        start = time
    writes.create(None, Outcome, {"stage": stage, "time": end - start, "failures": 0})
