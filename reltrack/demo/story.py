"""An invented program, played through from its plans to a review, and on to this week's results."""

from datetime import timedelta
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from reltrack.assessments.tasks import recompute
from reltrack.comparisons.models import Limit
from reltrack.comparisons.stage_by_stage import request_for
from reltrack.comparisons.tasks import compute_limit
from reltrack.demo.clock import days_ago
from reltrack.demo.products import PRODUCTS, Test
from reltrack.demo.results import TEST_DAYS, add_results
from reltrack.growth_models import planning
from reltrack.problems.models import Problem, Progress
from reltrack.programs import writes
from reltrack.programs.choices import Method, Role
from reltrack.programs.models import Product, Program, Stage
from reltrack.reports.freezing import freeze
from reltrack.results.recomputation import RECOMPUTATIONS
from reltrack.systems.models import System

START, REVIEW = 300, 14  # Days ago.
INVENTED = "Invented sample data."
Schedule = list[tuple[Stage, Test]]


def add_story(program: Program) -> None:
    # Only an account can import or freeze. This one goes again, and leaves the system's name in the history.
    clerk = User.objects.create_user("reltrack")
    program.memberships.create(user=clerk, role=Role.MANAGER)
    with days_ago(START):
        schedule = sorted(_plan(program), key=lambda each: -each[1].days_ago)
    _run(clerk, [each for each in schedule if each[1].days_ago > REVIEW])
    with days_ago(REVIEW):
        _add_problems(program)
        _analyse(program)
        freeze(clerk, program, "Design review", INVENTED)
    _run(clerk, [each for each in schedule if 0 <= each[1].days_ago <= REVIEW])
    clerk.delete()


def _plan(program: Program) -> Schedule:
    schedule, products = [], {}
    for name, (purpose, settings, tests) in PRODUCTS.items():
        values = {"program": program, "name": name, "description": f"{purpose} {INVENTED}"}
        products[name] = product = writes.create(None, Product, values | settings)
        schedule += [(_add_stage(product, test), test) for test in tests]
    curve = {"initial_mtbf": 90, "first_phase_time": 800, "growth_rate": 0.4}
    planning.adopt(None, products["Motor controller"], "idealised", curve)
    parts = [
        {"product": products[name].pk, "quantity": 1}
        for name in ("Release actuator", "Motor controller", "Coolant pump")
    ]
    system = {"name": "Cargo delivery", "description": INVENTED, "kind": "pass_fail", "requirement": 0.95}
    writes.create(None, System, system | {"program": program, "mission_time": 2, "parts": parts})
    return schedule


def _add_stage(product: Product, test: Test) -> Stage:
    last_result = timezone.localdate() + timedelta(START - test.days_ago)
    values = {
        "product": product,
        "name": test.name,
        "what_changed": test.what_changed,
        "starts_baseline": test.starts_baseline,
        "planned_size": None if product.method == Method.SEQUENTIAL else test.size + (test.to_run or 0),
        "start_date": last_result - timedelta(TEST_DAYS),
        "end_date": last_result if test.to_run is None else None,
    }
    return writes.create(None, Stage, values)


def _run(clerk: User, schedule: Schedule) -> None:
    for stage, test in schedule:
        with days_ago(test.days_ago):
            add_results(clerk, stage, test)
            recompute.work(stage.product_id)


def _add_problems(program: Program) -> None:
    def add(product: str, mode: str, fixed_in: str = "", **values: Any) -> None:
        of = program.products.get(name=product)
        stage = of.stages.filter(name=fixed_in).first()
        writes.create(None, Problem, {"product": of, "failure_mode": mode, "fixed_in": stage} | values)

    add("Door latch", "Seal leak", "Rev B", cause="The door flexes and lifts the seal.", fix="A softer seal")
    add(
        "Release actuator",
        "Stalls when cold",
        "DVT",
        cause="The grease stiffens below −10 °C.",
        fix="Low-temperature grease",
        status=Progress.VERIFIED,
    )
    add(
        "Motor controller",
        "Overheating",
        cause="The power stage gets no airflow in a hover.",
        fix="A heat pipe to the frame",
        effectiveness=0.8,
        due=timezone.localdate() + timedelta(REVIEW - 5),
    )


def _analyse(program: Program) -> None:
    """Do what the jobs would: a report waits for them, and none runs yet."""
    for recomputation in sorted(RECOMPUTATIONS, key=lambda each: each.after is not None):
        for subject in recomputation.subjects():
            recomputation.refresh(subject.pk)
    for product in program.products.all():
        request_for(product.pk)
    for limit in Limit.objects.all():
        compute_limit.work(limit.pk)
