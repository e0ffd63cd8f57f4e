import pytest

from estimation import FailureMode, project_mtbf, project_reliability
from reltrack.jobs.dispatcher import run_pending
from reltrack.programs import writes
from reltrack.programs.models import Change, Outcome

VALUES = ("current", "projected", "growth_potential")
DVT = {"Leak": 6, "Crack": 3, "Jam": 1, "": 2}


@pytest.fixture
def projected(api):
    return lambda product, **query: api.get(f"/api/v1/products/{product.pk}/projection/", query).json()


@pytest.mark.parametrize("kind", ["pass_fail", "timed"])
def test_only_fixes_still_to_be_tested_are_credited(tested, edit, projected, kind):
    product = tested(kind, EVT=(50, {"Crack": 9, "Wear": 4}), DVT=(80, DVT), PVT=(0, {}))
    edit(product, "Leak", effectiveness=0.8)
    edit(product, "Jam", fixed_in="PVT")
    edit(product, "Crack", fixed_in="DVT", effectiveness=0.9)
    edit(product, "Wear", fix="Coating")

    def expected(less):
        modes = [FailureMode(6, "delayed", 0.8 - less), FailureMode(1, "delayed", 0.7 - less), FailureMode(5)]
        return project_mtbf(modes, test_time=80) if kind == "timed" else project_reliability(modes, trials=80)

    body = projected(product)
    assert (body["stale"], body["stage"]) == (False, "DVT")
    assert [body[key] for key in VALUES] == pytest.approx([getattr(expected(0), key) for key in VALUES])
    assert body["projected_if_less_effective"] == pytest.approx(expected(0.2).projected)
    assert [(fix["failure_mode"], fix["counted"]) for fix in body["fixes"]] == [
        ("Leak", True),
        ("Crack", False),
        ("Jam", True),
    ]


def test_a_fix_whose_stage_was_deleted_earns_nothing(manager, tested, edit, projected):
    product = tested(DVT=(80, DVT), PVT=(0, {}))
    writes.delete(manager, edit(product, "Leak", fixed_in="PVT").fixed_in)
    edit(product, "Jam", cause="Grit")
    assert projected(product)["projected"] == 0.85


@pytest.mark.parametrize(
    ("requirement", "words"), [(0.88, "even if each"), (0.895, "but not if each"), (0.95, "not enough")]
)
def test_is_that_enough(tested, edit, projected, requirement, words):
    product = tested(requirement=requirement, DVT=(80, DVT))
    edit(product, "Leak", effectiveness=0.8)
    assert words in projected(product)["summary"]


@pytest.mark.parametrize(
    ("stage", "fix", "words"),
    [
        ((0, {}), {}, "no results"),
        ((9, {}), {}, "Nothing has failed"),
        ((9, {"": 2}), {}, "has a failure mode"),
        ((9, {"Leak": 2}), {}, "No new fix is planned"),
        ((9, {"Leak": 1}), {"fix": "Seal"}, "failed only once"),
        ((9, {"Leak": 2}), {"fix": "Seal", "effectiveness": 0}, "not expected to remove"),
        ((2, {"Leak": 2}), {"fix": "Seal"}, "Every trial failed"),
    ],
)
def test_it_says_why_nothing_is_gained(pages, tested, edit, projected, stage, fix, words):
    product = tested(DVT=stage)
    if fix:
        edit(product, "Leak", **fix)
    body = projected(product)
    assert words in body["summary"]
    assert body["projected"] == body["current"]
    assert words in pages.get(f"/products/{product.pk}/problems/").text


def test_an_mtbf_with_no_bound_is_null(tested, edit, projected):
    assert projected(tested("timed", DVT=(80, {})))["current"] is None
    product = tested("timed", DVT=(80, {"Leak": 4}))
    edit(product, "Leak", effectiveness=1)
    assert projected(product)["growth_potential"] is None


def test_trying_other_fixes_stores_nothing(pages, tested, edit):
    product = tested(DVT=(80, DVT))
    leak, crack = edit(product, "Leak", fix="Seal").pk, product.problems.get(failure_mode="Crack").pk
    changes, address = Change.objects.count(), f"/products/{product.pk}/problems/"
    tried = pages.get(address, {f"share{leak}": "70%", f"fix{crack}": "on", f"share{crack}": "90"})
    wanted = project_reliability([FailureMode(3, "delayed", 0.9), FailureMode(9)], trials=80)
    assert tried.context["projection"]["projected"] == wanted.projected
    refused = pages.get(address, {f"fix{crack}": "on", f"share{crack}": "lots"})
    assert 'value="lots"' in refused.text
    assert "This shows the stored plan" in refused.text
    assert Change.objects.count() == changes


def test_crows_model_is_offered_where_the_failure_times_are_known(manager, tested, edit, projected):
    product = tested("timed", DVT=(0, {}))
    runs = [(10, "leaky"), (20, "Crack"), (30, "Leak"), (40, "Jam"), (50, "Leak"), (60, "Crack"), (90, "")]
    for time, mode in runs:
        run = {
            "time": time,
            "failures": int(bool(mode)),
            "ended_in_failure": bool(mode),
            "failure_mode": mode,
        }
        last = writes.create(manager, Outcome, {"stage": product.stages.get()} | run)
    run_pending()
    edit(product, "leaky", merged_into="Leak")
    edit(product, "Leak", fix="Seal")
    assert "two fixes or more" in projected(product, method="crow")["method"][0]
    edit(product, "Crack", effectiveness=0.9)
    modes = [
        FailureMode(3, "delayed", 0.7, [10, 60, 150]),
        FailureMode(2, "delayed", 0.9, [30, 210]),
        FailureMode(1, times=[100]),
    ]
    wanted = project_mtbf(modes, test_time=300, method="crow").projected
    assert projected(product, method="crow")["projected"] == pytest.approx(wanted)
    writes.update(manager, last, {"failures": 1})
    run_pending()
    assert "without saying when" in projected(product, method="crow")["method"][0]
