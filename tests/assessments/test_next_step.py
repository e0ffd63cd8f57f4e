"""Doing exactly what the next step says gives `demonstrated`, and doing less does not."""

import random
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest

from reltrack.assessments.compute import assess
from reltrack.assessments.inputs import Settings, StageTotals
from tests.assessments.test_compute import pass_fail, stage, timed


def status_after(settings, stages, step, size, failures):
    stages = [replace(each) for each in stages]
    if step["stage"] is None:
        stages.append(StageTotals("New"))
    (target,) = [each for each in stages if each.name == (step["stage"] or "New")]
    target.starts_baseline |= step["new_baseline"]
    if step["action"] == "plan":
        target.planned_size = step["options"][0]["size"]
    target.add(*((None, Decimal(f"{size:.9f}")) if settings.timed else (size, None)), failures)
    return assess(settings, stages)["status"]


def check(settings, stages):
    result = assess(settings, stages)
    step = result["next_step"]
    exact = result["further_testing"] if step["action"] == "test" else step["options"]
    for option in [*step["options"], *exact]:
        assert status_after(settings, stages, step, option["size"], option["more_failures"]) == "demonstrated"
    for option in exact:
        size, failures = option["size"], option["more_failures"]
        less = size * (1 - 1e-5) - 1e-8 if settings.timed else size - 1
        if less > 0 and (settings.timed or less >= failures):
            assert status_after(settings, stages, step, less, failures) != "demonstrated"
        if step["action"] == "finish" and (settings.timed or failures < size):
            assert status_after(settings, stages, step, size, failures + 1) != "demonstrated"
    return result


@pytest.mark.parametrize("kind", ["pass_fail", "timed"])
@pytest.mark.parametrize("method", ["lexicographic", "adaptive", "classical", "sequential"])
def test_the_step_is_true_of_random_programs(kind, method):
    chance, actions = random.Random(kind + method), Counter()
    settings = Settings(kind, method=method, requirement=9.5 if kind == "timed" else 0.9)
    for _ in range(8 if method == "sequential" else 14):
        stages = []
        for name in "ABC"[: chance.randint(1, 3)]:
            size = chance.choice([6, 15, 40])
            planned = chance.choice([None, size, size + 9, size + 30])
            details = {
                "planned_size": planned,
                "closed": chance.random() < 0.2,
                "replanned": chance.random() < 0.2,
            }
            stages.append(
                stage(name, str(size) if kind == "timed" else size, chance.choice([0, 1, 2]), **details)
            )
        if chance.random() < 0.3:
            stages.append(stage("D", planned_size=chance.choice([None, 10, 50])))
        actions[check(settings, stages)["next_step"]["action"]] += 1
    assert actions.keys() >= ({"test"} if method == "sequential" else {"finish", "plan"})


@pytest.mark.parametrize(("kind", "as_size", "requirement"), [("pass_fail", int, 0.9), ("timed", str, 9.5)])
@pytest.mark.parametrize("method", ["lexicographic", "adaptive", "sequential"])
@pytest.mark.parametrize(("history", "size", "failures"), [(1000, 30, 2), (70, 20, 3), (300, 10, 1)])
@pytest.mark.parametrize("closed", [False, True])
def test_the_step_is_true_under_a_decline(
    kind, as_size, requirement, method, history, size, failures, closed
):
    latest = stage("B", as_size(size), failures, planned_size=size if closed else 70, closed=closed)
    result = check(
        Settings(kind, method=method, requirement=requirement), [stage("A", as_size(history)), latest]
    )
    assert result["decline"]["significant"]
    assert result["next_step"]["new_baseline"] or not closed


def sentence(*stages, assessed=pass_fail, **settings):
    return assessed(*stages, **{"requirement": 0.9} | settings)["next_step"]["sentence"]


def test_the_sentences():
    assert sentence(stage("A", 15), method="sequential") == (
        "14 more trials without a failure demonstrate 90%; 40 if one fails."
    )
    assert sentence(method="sequential") == (
        "In a new stage, 29 trials without a failure demonstrate 90%; 55 if one fails."
    )
    assert sentence(stage("DVT", 34, 1, planned_size=52)) == (
        "18 trials remain in DVT, and it can afford 1 more failure."
    )
    assert sentence(stage("DVT", "100.5", planned_size=300), assessed=timed, requirement=100) == (
        "199.5 hours remain in DVT, and it can afford no failure."
    )
    assert sentence(stage("A", planned_value=0.98)) == (
        "Plan 38 trials in “A”: with at most 1 failure, that demonstrates 90%."
    )
    assert sentence(stage("A", 30, 7)).startswith("A fix is needed first")
    assert sentence(stage("A", 5, 1), method="sequential").endswith("a fix is probably needed first.")
    assert sentence(stage("A", "0", 1), assessed=timed, method="sequential") == "Record the test time of “A”."


@pytest.mark.parametrize(
    "latest",
    [
        stage("A", 21),  # One more success would do, if its size could be chosen now.
        stage("A", 25),  # Closing it now would do.
        stage("A", 21, planned_size=21),
        stage("A", 15, 1, planned_size=22),
        stage("A", 25, planned_size=40, closed=True, stopped_on_results=True),
    ],
)
def test_a_fixed_size_stage_is_never_extended_or_cut_short(latest):
    result = pass_fail(latest, requirement=0.9)
    step = result["next_step"]
    assert (step["action"], step["stage"], result["further_testing"]) == ("plan", None, None)


def test_a_stage_stopped_on_its_results_is_confirmed_without_it():
    stopped = stage("A", 25, closed=True, stopped_on_results=True)
    assert check(Settings("pass_fail", requirement=0.9), [stopped])["next_step"]["new_baseline"]


def test_a_resized_stage_may_not_draw_on_history():
    history = [stage("A", 8, 2), stage("B", 12, 1), stage("C", 15, closed=True)]
    steps = [
        pass_fail(*history, stage("D", planned_size=30, replanned=resized), requirement=0.9)["next_step"]
        for resized in (False, True)
    ]
    assert [(step["new_baseline"], step["options"][0]["more_failures"]) for step in steps] == [
        (False, 1),
        (True, 0),
    ]


def test_a_plan_too_large_to_work_out_leaves_the_status_standing():
    result = pass_fail(stage("A", 30, planned_size=10**9), requirement=0.9)
    assert (result["status"], result["next_step"]["action"]) == ("on_course", "unknown")
    for method in ("lexicographic", "sequential"):
        assert timed(requirement=1e-300, method=method)["next_step"]["action"] == "unknown"
