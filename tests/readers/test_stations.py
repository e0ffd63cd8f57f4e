"""The reports here are invented, in the shape that each program writes."""

import json
from datetime import date

import pytest

from .helpers import asked, read, refusal, zipped


def openhtf(outcome="PASS", serial="001", start=1_773_446_400_000, **more):
    phases = [phase("boot", "PASS"), phase("rails", "FAIL" if outcome == "FAIL" else "PASS")]
    record = {"dut_id": serial, "start_time_millis": start, "outcome": outcome, "phases": phases}
    return json.dumps(record | more)


def phase(name, outcome, measured="PASS"):
    return {"name": name, "outcome": outcome, "measurements": {"volts": {"outcome": measured}}}


def atml(*outcomes):
    results = "".join(
        f"""<trc:TestResults><tr:ResultSet name="C:\\x\\main.seq" startDateTime="2026-03-14T10:00:0{number}">
          <tr:Test name="Fan"><tr:Outcome value="{outcome if outcome == "Aborted" else "Failed"}"/></tr:Test>
          <tr:TestGroup><tr:Outcome value="Passed"/></tr:TestGroup>
          <tr:Outcome value="{outcome}"/></tr:ResultSet>
          <tr:TestStation><c:SerialNumber>RIG</c:SerialNumber></tr:TestStation>
          <tr:UUT><c:SerialNumber>\n 007\n </c:SerialNumber></tr:UUT></trc:TestResults>"""
        for number, outcome in enumerate(outcomes)
    )
    names = 'xmlns:trc="urn:a" xmlns:tr="urn:b" xmlns:c="urn:c"'
    return f'<?xml version="1.0"?>\n<trc:TestResultsCollection {names}>{results}</trc:TestResultsCollection>'


JUNIT = """<?xml version="1.0" encoding="UTF-8"?>
<testsuites><testsuite tests="5" timestamp="2026-03-14T10:00:00">
  <testcase name="größe"/>
  <testsuite><testcase name="b"><failure message="x"/></testcase></testsuite>
  <testcase name="c"><skipped/></testcase>
  <testcase name="d"><error/></testcase>
  <testcase name="e" status="notrun"/>
</testsuite></testsuites>"""


def verdicts(content):
    return ["excluded" if r.excluded else r.failures for r in read(content, stage="A").records]


def test_openhtf():
    (run,) = read(openhtf("FAIL"), stage="DVT").records
    assert (run.stage, run.trials, run.time, run.failures) == ("DVT", 1, None, 1)
    assert (run.serial, run.date, run.failure_mode) == ("001", date(2026, 3, 14), "rails")
    assert run.record_id == "001@2026-03-14T00:00:00.000Z"
    runs = [openhtf(outcome, serial=outcome) for outcome in ("PASS", "ERROR", "TIMEOUT", "ABORTED")]
    assert verdicts("\n".join(runs)) == verdicts(f"[{','.join(runs)}]") == [0, *["excluded"] * 3]


def test_atml():
    assert verdicts(atml("Passed", "Failed", "Aborted")) == [0, 1, "excluded"]
    (run,) = read(atml("Failed"), stage="A").records
    assert (run.serial, run.failure_mode, run.record_id) == ("007", "Fan", "007@2026-03-14T10:00:00")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "iso-8859-1", "gb18030"])
def test_junit(encoding):
    data = JUNIT.replace("UTF-8", encoding).encode(encoding)
    assert verdicts(data) == [0, 1, "excluded", "excluded", "excluded"]
    assert read(data, stage="A").records == read(JUNIT, stage="A").records


def test_a_flaky_case_keeps_its_failure():
    assert verdicts("<testsuite><testcase name='a'><flakyFailure/></testcase></testsuite>") == [1, 0]


def test_a_report_needs_a_stage_and_a_pass_fail_product():
    assert asked(JUNIT) == ["stage"]
    assert "timed" in str(refusal(JUNIT, stage="A", kind="timed"))


@pytest.mark.parametrize("report", [openhtf(), openhtf(serial=None), atml("Passed"), JUNIT])
def test_a_run_keeps_its_id_and_counts_once(report):
    alone = read(report, stage="A").records
    again = read(zipped({"a": report, "b/copy": report, "c": report + "\n"}), stage="A")
    assert [run.record_id for run in again.records] == [run.record_id for run in alone]
    assert sum("counted once" in notice for notice in again.notices) == 2


def test_retests_count_and_contradictions_are_refused():
    assert verdicts([("1", openhtf("FAIL")), ("2", openhtf(start=1_773_446_500_000))]) == [1, 0]
    assert "again" in str(refusal([("1", openhtf("FAIL")), ("2", openhtf())], stage="A"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE t [<!ENTITY a "b">]><testsuite><testcase name="&a;"/></testsuite>', "entities"),
        ("<testsuite>" * 300, "nested"),
        ('{"a":' * 300 + "1" + "}" * 300, "nested"),
        ("[" * 100_000, "nested"),
        (JUNIT[:-30], "cut off"),
        (openhtf()[:-5], "cut off"),
        (openhtf(None), "outcome"),
        ('{"name": 1}', "OpenHTF"),
        ("<testsuite/>", "no test runs"),
        ("<html><table></table></html>", "web page"),
    ],
    ids=range(10),
)
def test_refusals(text, cause):
    assert cause in str(refusal(text, stage="A"))


def judged(content, **options):
    """Each run's failure mode, or "pass" or "excluded"."""
    records = read(content, stage="A", **options).records
    return ["excluded" if r.excluded else r.failure_mode if r.failures else "pass" for r in records]


@pytest.mark.parametrize("outcome", ["ERROR", "TIMEOUT", "ABORTED"])
@pytest.mark.parametrize(
    ("phases", "expected"),
    [
        ([("leak", "FAIL"), ("spin", "ERROR")], "leak"),
        ([("leak", "ERROR", "FAIL")], "leak"),
        ([("leak", "SKIP", "FAIL"), ("leak", "ERROR", "UNSET")], "leak"),
        ([("leak", "FAIL"), ("spin", "PASS"), ("leak", "PASS"), ("stop", "ERROR")], "leak"),
        ([("leak", "FAIL"), ("leak", "PASS"), ("spin", "ERROR")], "excluded"),
        ([("leak", "SKIP", "FAIL"), ("leak", "PASS"), ("spin", "ERROR", "UNSET")], "excluded"),
    ],
)
def test_an_openhtf_run_that_was_cut_short(outcome, phases, expected):
    assert judged(openhtf(outcome, phases=[phase(*parts) for parts in phases])) == [expected]


@pytest.mark.parametrize(
    "phases",
    [
        [("link", "FAIL"), ("link", "PASS"), ("torque", "FAIL")],
        [("link", "FAIL"), ("reset", "PASS"), ("link", "PASS"), ("torque", "FAIL")],
        [("link", "SKIP", "FAIL"), ("link", "PASS"), ("torque", "ERROR")],  # a phase that returned STOP
    ],
)
def test_the_mode_is_the_phase_that_finally_failed(phases):
    assert judged(openhtf("FAIL", phases=[phase(*parts) for parts in phases])) == ["torque"]


def test_openhtf_subtests_and_diagnoses_fail_a_run_too():
    assert judged(openhtf("ERROR", subtests=[{"name": "radio", "outcome": "FAIL"}])) == ["radio"]
    assert judged(openhtf("ERROR", diagnoses=[{"result": "noisy", "is_failure": True}])) == ["noisy"]
    assert judged(openhtf("ERROR", diagnoses=[{"result": "warm", "is_failure": False}])) == ["excluded"]


def step(name, outcome, *inner, tag="Test", qualifier="x"):
    outcome = f'<Outcome value="{outcome}" qualifier="{qualifier}"/>'
    return f'<{tag} name="{name}">{outcome}{"".join(inner)}</{tag}>'


def result_set(outcome, *steps, **more):
    return f"<TestResults>{step('main', outcome, *steps, tag='ResultSet', **more)}</TestResults>"


@pytest.mark.parametrize(
    ("report", "expected"),
    [
        (result_set("Aborted", step("hipot", "Failed"), step("soak", "Aborted")), "hipot"),
        (result_set("Aborted", step("g", "Aborted", step("hipot", "Failed"), tag="TestGroup")), "hipot"),
        (result_set("Aborted", step("g", "Passed", step("hipot", "Failed"), tag="TestGroup")), "excluded"),
        (result_set("Aborted", step("hipot", "Failed"), step("hipot", "Passed")), "excluded"),
        (result_set("Failed", step("a", "Failed"), step("a", "Passed"), step("b", "Failed")), "b"),
        (result_set("Failed", step("g", "Failed", tag="TestGroup")), "g"),
        (result_set("UserDefined", step("a", "Failed"), qualifier="Terminated"), "a"),
        (result_set("UserDefined", qualifier="Error"), "excluded"),
        (result_set("Unknown"), "excluded"),
        (result_set("NotStarted"), "excluded"),
    ],
    ids=range(10),
)
def test_atml_steps(report, expected):
    assert judged(report) == [expected]


def suite(*cases, name="pytest", tests=None):
    """Each case is "name" or "name:child"."""
    parts = (case.partition(":") for case in cases)
    body = "".join(f'<testcase name="{n}">{f"<{child}/>" * bool(child)}</testcase>' for n, _, child in parts)
    stated = f'tests="{tests}"' if tests else ""
    return f'<testsuite name="{name}" {stated}>{body}</testsuite>'


def test_pytest_reruns_are_no_passes():
    assert judged(suite("a", "b", "b", "b:failure", tests=2)) == ["pass", "b", "b", "b"]
    assert judged(suite("flaky", "a", "flaky", tests=2)) == ["flaky", "pass", "pass"]
    assert judged(suite("a", "a:error", tests=1)) == ["excluded", "excluded"]
    assert judged(suite("a", "a:failure", "a:error", tests=1)) == ["a", "a", "excluded"]


def test_surefire_attempts():
    case = "<testsuite><testcase name='a'><failure/><rerunFailure/><rerunError/></testcase></testsuite>"
    assert judged(case) == ["a", "excluded", "a"]


def stated(*attributes):
    return "<testsuite>" + "".join(f"<testcase name='a' {text}/>" for text in attributes) + "</testsuite>"


def test_stated_statuses():
    report = stated(
        "status='run' result='completed'",
        "status='run' result='skipped'",
        "status='notrun' result='suppressed'",
        "status='NG'",
    )
    assert judged(report) == ["pass", "excluded", "excluded", "a"]


def test_tests_that_share_a_name_do_not_fail_in_silence():
    reading = read(suite("soak", "soak", name="rig", tests=2), stage="A")
    assert [run.failures for run in reading.records] == [0, 0]
    assert "repeat a name" in reading.notices[0]
    assert judged(f"<testsuites>{suite('a', tests=1)}{suite('a:failure', tests=1)}</testsuites>") == [
        "pass",
        "a",
    ]
    for doubtful in (suite("a", "a:failure", tests=2), suite("a", "a:failure", name="rig")):
        assert asked(doubtful, stage="A") == ["same_name"]
        assert judged(doubtful, same_name="reruns") == ["a", "a"]
        assert judged(doubtful, same_name="tests") == ["pass", "a"]


def test_an_unknown_status_is_asked():
    report = stated("status='Teal'", "status='red'")
    assert asked(report, stage="A") == asked(report, stage="A", meanings="teal=pass") == ["meanings"]
    assert judged(report, meanings="teal=pass; red=fail") == ["pass", "a"]
    assert asked(result_set("UserDefined", qualifier="Marginal"), stage="A") == ["meanings"]
