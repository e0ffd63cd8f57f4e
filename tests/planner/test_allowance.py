import pytest

from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Stage

# Alone, 30 trials afford no failure at 90%/90% (one failure takes 38). This history buys one.
SIZES, HISTORY = [8, 12, 15, 30], [2, 1, 0]


@pytest.fixture
def allowance(api):
    def read(product, query=""):
        run_pending()
        return api.get(f"/api/v1/products/{product.pk}/planner/allowance/{query}").json()

    return read


@pytest.mark.parametrize("method", ["lexicographic", "adaptive", "classical"])
@pytest.mark.parametrize(
    ("sizes", "history", "settings"),
    [
        (SIZES, HISTORY, {}),
        ([100.1, 200.2, 900.9], [1, 2], {"kind": "timed", "requirement": 120}),
    ],
)
def test_the_allowance_is_where_the_verdict_turns(
    planned, allowance, record, assessed, manager, method, sizes, history, settings
):
    product, stages = planned(sizes, history, method=method, **settings)
    answer = allowance(product)
    assert (answer["stage"], answer["size_timing"], answer["warnings"]) == (stages[-1].name, "in_advance", [])
    outcome = record(stages[-1], sizes[-1], answer["affordable_failures"])
    assert assessed(product)["verdict"] == "demonstrated"
    assert "completes its plan" in allowance(product)["summary"]
    writes.update(manager, outcome, {"failures": outcome.failures + 1})
    assert assessed(product)["verdict"] != "demonstrated"
    assert "so it will not" in allowance(product)["summary"]


def test_history_buys_a_failure_and_progress_is_counted(planned, allowance, record):
    product, stages = planned(SIZES, HISTORY)
    record(stages[-1], 10, 1)
    answer = allowance(product)
    assert (answer["affordable_failures"], answer["classical_affordable_failures"]) == (1, 0)
    assert answer["summary"] == (
        "At its planned 30 trials, “S4” can afford 1 failure and still demonstrate 90%. "
        "It has had 1 failure in 10 trials so far, which leaves none to spare."
    )


def test_no_parameter_varies_the_size(planned, allowance, pages):
    product, _ = planned(SIZES, HISTORY)
    query = "?size=90&planned_size=90&size_1=90&value_1=0.99"
    assert allowance(product, query) == allowance(product)
    assert pages.get(f"/products/{product.pk}/planner/{query}").context["allowance"].planned_size == 30


def test_a_size_changed_after_results_gets_the_classical_answer(planned, allowance, manager, pages):
    product, stages = planned(SIZES, HISTORY)
    writes.update(manager, stages[-1], {"planned_size": 31})
    answer = allowance(product)
    assert (answer["method"], answer["size_timing"]) == ("classical", "changed_later")
    assert answer["affordable_failures"] == 0
    assert "Start a new baseline" in answer["warnings"][0]
    assert f"/stages/{stages[-1].pk}/start-baseline/" in pages.get(f"/products/{product.pk}/planner/").text

    writes.update(manager, stages[-1], {"planned_size": 30})
    assert allowance(product)["affordable_failures"] == 1

    writes.update(manager, stages[-1], {"planned_size": 38, "starts_baseline": True})
    answer = allowance(product)
    assert (answer["affordable_failures"], answer["warnings"]) == (1, [])


def test_a_size_changed_before_any_result_is_in_advance(planned, allowance, manager, record):
    product, stages = planned([8, 20])
    writes.update(manager, stages[1], {"planned_size": 30})
    record(stages[0], 8, 0)
    writes.update(manager, stages[0], {"closed": True})
    assert allowance(product)["size_timing"] == "in_advance"


def test_a_size_first_entered_after_results_is_answered_once_with_a_warning(planned, allowance, manager):
    product, stages = planned([8, 12, 15, None], HISTORY)
    answer = allowance(product)
    assert (answer["status"], answer["affordable_failures"]) == ("no_planned_size", None)
    writes.update(manager, stages[-1], {"planned_size": 30})
    answer = allowance(product)
    assert (answer["size_timing"], answer["affordable_failures"]) == ("entered_later", 1)
    assert "holds only if" in answer["warnings"][0]
    writes.update(manager, stages[-1], {"planned_size": None})
    writes.update(manager, stages[-1], {"planned_size": 29})
    assert allowance(product)["method"] == "classical"


def test_planning_a_deleted_stage_again_is_a_change_of_size(planned, allowance, manager):
    product, stages = planned(SIZES, HISTORY)
    writes.delete(manager, stages[-1])
    writes.create(manager, Stage, {"product": product, "name": "Again", "planned_size": 31})
    assert allowance(product)["method"] == "classical"


def test_a_change_after_the_stages_own_results_spoils_every_method(planned, allowance, manager, record):
    product, (stage,) = planned([22], method="classical")
    record(stage, 10, 1)
    writes.update(manager, stage, {"planned_size": 38})
    assert "no method keeps its confidence" in allowance(product)["warnings"][0]


def test_a_stage_too_small_to_demonstrate(planned, allowance):
    answer = allowance(planned([21])[0])
    assert (answer["status"], answer["affordable_failures"]) == ("ready", None)
    assert "even with no failure" in answer["summary"]


def test_cases_without_a_number_say_why(planned, allowance, record, api):
    assert allowance(planned([8], requirement=None)[0])["status"] == "no_requirement"
    assert allowance(planned([8], [0])[0])["status"] == "no_stage"
    assert allowance(planned([10**9])[0])["status"] == "too_large"
    product, (stage,) = planned([30])
    record(stage, 31, 0)
    assert api.get(f"/api/v1/products/{product.pk}/planner/allowance/").json()["status"] == "stale"
    assert allowance(product)["status"] == "overrun"


def test_an_open_stage_that_has_run_its_plan_gives_way_to_the_next(planned, allowance, record):
    product, stages = planned([10, 30])
    record(stages[0], 9, 0)
    assert allowance(product)["stage"] == "S1"
    record(stages[0], 1, 0)
    answer = allowance(product)
    assert answer["stage"] == "S2"
    assert "“S1” is still open" in answer["warnings"][0]
