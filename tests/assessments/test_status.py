import pytest
from scipy import stats

from reltrack.assessments.command_line import main
from reltrack.assessments.shown import shown_stages
from reltrack.assessments.wording import history_worth, table_notes
from tests.assessments.test_compute import pass_fail, stage, timed


@pytest.mark.parametrize(
    ("latest", "method", "status"),
    [
        (stage("A", 22, closed=True), "lexicographic", "demonstrated"),
        (stage("A", 22, planned_size=22), "lexicographic", "demonstrated"),
        (stage("A", 22, planned_size=23), "lexicographic", "on_course"),
        (stage("A", 22), "classical", "on_course"),
        (stage("A", 21, closed=True), "lexicographic", "not_shown_yet"),
        (stage("A", 29), "sequential", "demonstrated"),
        (stage("A", 28, closed=True), "sequential", "not_shown_yet"),
        (stage("A", 5, 1), "lexicographic", "not_shown_yet"),
        (stage("A", 5, 2), "lexicographic", "short"),
        (stage("A"), "sequential", "no_data"),
    ],
)
def test_statuses(latest, method, status):
    assert pass_fail(latest, requirement=0.9, method=method)["status"] == status


def test_falling_short_takes_the_stages_own_upper_limit():
    # Clopper-Pearson, and chi-square with 2f degrees of freedom.
    for assessed, latest, upper in [
        (pass_fail, stage("B", 30, 7), stats.beta.ppf(0.9, 24, 7)),
        (timed, stage("B", "1200", 7), 2400 / stats.chi2.ppf(0.1, 14)),
    ]:
        statuses = [assessed(latest, requirement=upper * by)["status"] for by in (0.999, 1.001)]
        assert statuses == ["not_shown_yet", "short"]


def test_the_sentence_says_what_would_make_it_final_and_where_the_estimate_lies():
    def summary(latest):
        return pass_fail(latest, requirement=0.9)["summary"]

    assert summary(stage("A", 22, planned_size=40)).endswith("when “A” has run its planned 40 trials.")
    assert summary(stage("A", 22)).endswith("when “A” is closed, at a size fixed in advance.")
    assert summary(stage("A", 5, 1)).endswith("the estimate of 80.0% is below it.")


@pytest.mark.parametrize("method", ["adaptive", "sequential"])
def test_after_a_decline_history_cannot_demonstrate(method):
    latest = stage("B", 30, 2, closed=True)
    result = pass_fail(stage("A", 1000), latest, requirement=0.9, method=method)
    alone = pass_fail(latest, requirement=0.9, method=method)
    assert (result["verdict"], result["status"]) == ("demonstrated", "not_shown_yet")
    assert result["headline"] == alone["headline"] | {"stage_alone": True}
    assert "judged alone" in history_worth(result)


def test_a_decline_leads_with_the_stages_own_figures():
    result = pass_fail(stage("A", 40, 5), stage("B", 50, 1), stage("C", 30, 7), requirement=0.95)
    assert result["summary"] == (
        "With 90% confidence, reliability is at least 63.8%, going by “C” alone. "
        "It falls short of the requirement of 95%: “C” ran at 76.7%, and its upper limit is 86.6%."
    )
    shown = shown_stages(result)
    assert [each["estimate"] for each in shown] == pytest.approx([35 / 40, 49 / 50, 23 / 30])
    assert shown[2]["lower_limit"] == result["classical_lower_limit"]
    assert table_notes(result) == ["“C” got worse, so it is shown apart from the stages before it."]
    assert result["estimate"] == pytest.approx(0.9)  # As the API has always given it.


def test_timed_stages_before_a_decline_are_pooled_within_their_baseline_only():
    earlier = [
        stage("A", "900", 1),
        stage("B", "400", starts_baseline=True),
        stage("C", "600", 2),
    ]
    result = timed(*earlier, stage("D", "100", 9))
    assert [each["estimate"] for each in shown_stages(result)] == pytest.approx([900, 500, 500, 100 / 9])


def test_a_limit_above_its_estimate_is_explained():
    result = pass_fail(stage("A", 1000, 96), stage("B", 20, 0), stage("C", 300, 37))
    assert "above the estimate at “B”" in table_notes(result)[0]


def test_a_pooled_estimate_is_not_said_to_meet_what_the_latest_stage_missed():
    result = pass_fail(stage("A", 30), stage("B", 6, 1), requirement=0.9)
    assert (result["estimate"], result["decline"]["significant"]) == (35 / 36, False)
    assert result["summary"].endswith("the estimate of 83.3% for “B” alone is below it.")


def test_a_limit_above_the_stages_own_result_is_explained():
    result = pass_fail(stage("A", 60), stage("B", 5, 1), method="adaptive")
    assert result["headline"]["lower_limit"] > 0.8
    assert "“B” itself ran at 80.0%" in result["notes"][0]


@pytest.mark.parametrize("redesigned", [False, True])
def test_a_new_baseline_keeps_its_regression_in_view(redesigned):
    stages = [stage("A", 50), stage("B", 20, 8, starts_baseline=not redesigned)]
    result = pass_fail(*stages, stage("C", 10, starts_baseline=redesigned))
    assert "“B” was significantly worse" in result["regression"]
    assert "8 failures in 20 trials, against 0 failures in 50 trials" in result["regression"]
    assert pass_fail(stage("A", 50), stage("B", 20, starts_baseline=True))["regression"] is None


def test_a_sequential_stage_may_stop_at_any_size():
    stopped = stage("A", 30, planned_size=60, closed=True, replanned=True, stopped_on_results=True)
    assert pass_fail(stopped, method="sequential")["warnings"] == []
    assert len(pass_fail(stopped)["warnings"]) == 2


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ([], "Status: On course."),
        (["--closed"], "Status: Demonstrated."),
        (["--method", "sequential"], "more trials without a failure demonstrate 90%"),
        ([], "Stage order, oldest first: EVT, DVT."),
        ([], "Counted: 2 rows"),
    ],
)
def test_the_command_line(tmp_path, capsys, options, expected):
    (tmp_path / "lab.csv").write_text("stage,trials,failures\nEVT,10,3\nDVT,22,0\n")
    assert main([str(tmp_path / "lab.csv"), "--requirement", "90%", *options]) == 0
    assert expected in capsys.readouterr().out
