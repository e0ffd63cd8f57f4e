import math

import pytest

from reltrack.growth_models import planning
from reltrack.growth_models.models import GrowthPlan
from reltrack.growth_models.serializers import GrowthPlanSerializer
from reltrack.growth_models.trial_plan import TrialPlan
from reltrack.programs import writes
from reltrack.programs.models import Change, Stage

IDEALISED = {"curve": "idealised", "initial_mtbf": 48, "first_phase_time": 500, "growth_rate": 0.3}
PM2 = {
    "curve": "pm2",
    "initial_mtbf": 100,
    "goal_mtbf": 200,
    "total_time": 3000,
    "management_strategy": 0.95,
    "fix_effectiveness": 0.7,
}
DISCRETE = {
    "curve": "pm2_discrete",
    "initial_reliability": 0.8987,
    "goal_reliability": 0.9639,
    "total_trials": 400,
    "management_strategy": 0.9,
    "fix_effectiveness": 0.8,
}


@pytest.fixture
def one_shot(make_product, manager):
    product = make_product(requirement=0.95)
    for name, size in [("A", 50), ("B", 350), ("C", None)]:
        writes.create(manager, Stage, {"product": product, "name": name, "planned_size": size})
    return product


@pytest.fixture
def staged(make_product, manager):
    product = make_product(kind="timed", requirement=140)
    for name, size in [("A", 500), ("B", 2500), ("C", None), ("D", 100)]:
        writes.create(manager, Stage, {"product": product, "name": name, "planned_size": size})
    return product


def planned(product):
    return list(product.stages.values_list("planned_value", flat=True))


def post(api, product, values):
    return api.post(f"/api/v1/products/{product.pk}/growth-plan/", values, format="json")


def test_the_idealised_example_of_mil_hdbk_189c(staged, api, fitted):
    answer = post(api, staged, IDEALISED)
    assert answer.status_code == 201
    plan = answer.json()
    assert GrowthPlanSerializer(data=plan).is_valid()
    assert plan["points"][-1] == pytest.approx({"at": 3000, "mtbf": 117.4, "failures": 36.5}, abs=0.05)
    assert plan["reaches_requirement_at"] == pytest.approx(5400, abs=10)
    assert planned(staged) == [
        48,
        pytest.approx(2500 / (3000 / (48 * 6**0.3) - 500 / 48), abs=0.005),
        None,
        None,
    ]
    assert fitted(staged)["plan"] == plan


def test_pm2_meets_its_goal(staged, api):
    plan = post(api, staged, PM2).json()
    assert (plan["points"][-1]["mtbf"], plan["growth_potential"]) == pytest.approx((200, 100 / 0.335))
    pace = 0.5 / 0.165 / 3000
    failures = (0.335 * 500 + 0.665 * math.log1p(500 * pace) / pace) / 100
    assert planned(staged)[0] == pytest.approx(500 / failures, abs=0.05)


def test_a_stage_without_a_planned_time_has_its_time_so_far(staged, api, add_run):
    add_run(staged, "C", 70, 0)
    assert [s["ends_at"] for s in post(api, staged, IDEALISED).json()["stages"]] == [500, 3000, 3070, 3170]


def test_only_a_manager_adopts_or_removes_but_any_member_previews(staged, lab, outsider, api_of):
    changes = Change.objects.count()
    assert post(api_of(lab), staged, IDEALISED | {"dry_run": True}).json()["stages"][0]["planned_value"] == 48
    assert post(api_of(lab), staged, IDEALISED).status_code == 403
    assert api_of(lab).delete(f"/api/v1/products/{staged.pk}/growth-plan/").status_code == 403
    assert post(api_of(outsider), staged, IDEALISED | {"dry_run": True}).status_code == 404
    assert (planned(staged), Change.objects.count()) == ([None] * 4, changes)


def test_every_step_has_its_own_revision_in_the_history(staged, api, pages, fitted):
    post(api, staged, IDEALISED)
    post(api, staged, PM2)
    values = planned(staged)
    assert api.delete(f"/api/v1/products/{staged.pk}/growth-plan/").status_code == 204
    assert (fitted(staged)["plan"], planned(staged)) == (None, values)
    revisions = list(staged.changes.order_by("pk").values_list("revision", flat=True))
    assert revisions == list(range(1, fitted(staged)["revision"] + 1))
    assert "growth plan" in pages.get(f"/products/{staged.pk}/history/").text


def test_adopting_is_all_or_nothing(staged, manager, monkeypatch):
    update = writes.update
    monkeypatch.setattr(
        writes,
        "update",
        lambda actor, stage, *a, **k: update(actor, stage, *a, **k) if stage.name == "A" else 1 / 0,
    )
    with pytest.raises(ZeroDivisionError):
        planning.adopt(manager, staged, "idealised", {k: v for k, v in IDEALISED.items() if k != "curve"})
    assert planned(staged) == [None] * 4
    assert not GrowthPlan.objects.exists()


@pytest.mark.parametrize(
    ("values", "field", "words"),
    [
        (IDEALISED | {"growth_rate": 1}, "growth_rate", "Growth rate must be less than 1"),
        (IDEALISED | {"growth_rate": "nan"}, "growth_rate", ""),
        (IDEALISED | {"initial_mtbf": 0}, "initial_mtbf", "must be from"),
        (IDEALISED | {"goal_mtbf": 5}, "goal_mtbf", "does not take"),
        ({"curve": "pm2"}, "total_time", "needs this"),
        (PM2 | {"goal_mtbf": 300}, "goal_mtbf", "must be below 298.5"),
        (PM2 | {"fix_effectiveness": 1.5}, "fix_effectiveness", "Fix effectiveness"),
        (IDEALISED | {"initial_mtbf": 1e12}, "non_field_errors", "cannot be stored"),
        (IDEALISED | {"growth_rate": 1 - 1e-16}, "growth_rate", "at most 0.99"),
    ],
)
def test_bad_parameters_are_named(staged, api, values, field, words):
    answer = post(api, staged, values)
    assert answer.status_code == 400
    assert words in answer.json()[field][0]
    assert not GrowthPlan.objects.exists()


def test_a_curve_of_the_other_kind_is_refused(product, staged, api):
    assert "for timed products" in post(api, product, IDEALISED).json()["non_field_errors"][0]
    assert "for pass/fail products" in post(api, staged, DISCRETE).json()["non_field_errors"][0]


def test_pm2_discrete_gives_each_stage_its_average(one_shot, api, fitted):
    plan = post(api, one_shot, DISCRETE).json()
    half_way = 399 * (0.72 / (1 - math.log(0.9639) / math.log(0.8987)) - 1)
    curve = [0.8987 ** (1 - 0.72 * before / (half_way + before)) for before in range(400)]
    assert planned(one_shot) == [round(sum(curve[:50]) / 50, 4), round(sum(curve[50:]) / 350, 4), None]
    assert plan["points"][-1] == pytest.approx(
        {"at": 400, "reliability": 0.9639, "failures": 400 - sum(curve)}, rel=1e-5
    )
    assert plan["reaches_requirement_at"] == 1 + sum(value < 0.95 for value in curve)
    assert GrowthPlanSerializer(data=plan).is_valid()
    assert fitted(one_shot)["plan"] == plan


@pytest.mark.parametrize("goal", [0.51, 0.7, 0.8235])
def test_long_stages_match_the_sum_over_their_trials(goal):
    plan = TrialPlan(0.5, goal, 2000, 0.9, 0.8)
    failures = sum(1 - plan.reliability(trial) for trial in range(1, 5001))
    assert plan.expected_failures(5000) == pytest.approx(failures, rel=1e-5)
    assert plan.stage_reliabilities([1e12])[0] == pytest.approx(plan.growth_potential, rel=1e-5)


def test_a_planned_reliability_is_not_rounded_to_1(one_shot, api):
    post(api, one_shot, DISCRETE | {"initial_reliability": 0.99996, "goal_reliability": 0.99998})
    assert 0.99996 < planned(one_shot)[0] < planned(one_shot)[1] < 0.99998


def test_the_pass_fail_page_names_bad_fields_and_keeps_the_typing(one_shot, pages, fitted):
    address = f"/products/{one_shot.pk}/growth-plan/"
    typed = DISCRETE | {"initial_reliability": "89,87", "goal_reliability": "96.39%"}
    for name, bad, words in [
        ("goal_reliability", "99", "above Initial reliability (89.87%) and below 97.05"),
        ("initial_reliability", "1", "1% or 100%"),
        ("total_trials", "40.5", "whole number"),
    ]:
        page = pages.post(address, typed | {name: bad})
        assert words in page.context["form"].errors[name][0]
        assert f'value="{bad}"' in page.text
    assert "a reliability of 95." in pages.get(address, typed).text
    assert pages.post(address, typed).status_code == 302
    assert fitted(one_shot)["plan"]["parameters"]["initial_reliability"] == 0.8987
    assert "The saved curve" in pages.get(address).text
    model = pages.get(f"/products/{one_shot.pk}/growth-model/")
    assert "Plan" in {trace["name"] for trace in model.context["level_chart"]["data"]}


def test_a_curve_is_not_drawn_on_another_baselines_clock(staged, manager, api, fitted):
    post(api, staged, IDEALISED)
    writes.update(manager, staged.stages.get(name="B"), {"starts_baseline": True})
    assert fitted(staged)["plan"] is None
    assert post(api, staged, IDEALISED).json()["stages"][0]["name"] == "B"
    assert fitted(staged)["plan"]["curve"] == "idealised"


def test_the_page_previews_then_saves(staged, pages, viewer, client_of, fitted):
    address, typed = f"/products/{staged.pk}/growth-plan/", PM2 | {"fix_effectiveness": "70%"}
    assert "Save this curve" in pages.get(address, typed).text
    assert "A manager can save" in client_of(viewer).get(address, typed).text
    assert client_of(viewer).post(address, typed).status_code == 403
    assert "must be below" in pages.post(address, typed | {"goal_mtbf": 900}).text
    assert planned(staged) == [None] * 4
    assert pages.post(address, typed).status_code == 302
    assert fitted(staged)["plan"]["parameters"]["fix_effectiveness"] == 0.7
    assert "PM2 curve" in pages.get(f"/products/{staged.pk}/growth-model/").text
    assert 'value="3000' in pages.get(address).text
    pages.post(f"{address}remove/")
    assert fitted(staged)["plan"] is None
