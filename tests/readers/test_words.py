"""The vocabulary, and cells that say more than one word."""

from collections import defaultdict

import pytest

from reltrack.readers import FIELDS, vocabulary, words
from reltrack.readers.units import UNITS

from .helpers import asked, counts, places, read, refusal, times
from .test_workbooks import xlsx


def two_meanings(entries, key=str):
    meanings = defaultdict(set)
    for word, meaning, weakness in entries:
        meanings[key(word)].add((meaning, weakness))
    return {word: found for word, found in meanings.items() if len(found) > 1}


# A cue is a hint, and one word may give several; a stage may be on several ladders.
@pytest.mark.parametrize("table", sorted(set(vocabulary.TABLES) - {"cues", "ladders"}))
def test_no_word_has_two_meanings(table):
    key = vocabulary.key_of if table.endswith("headers") else str
    assert two_meanings(vocabulary.entries(table), key) == {}


def test_words_that_share_a_column_do_not_clash():
    kinds = [words.PASS, words.FAIL, words.END, words.SIDE_EVENTS, words.YES, words.NO]
    assert sum(map(len, kinds)) == len(frozenset().union(*kinds))


def test_each_meaning_is_one_that_the_readers_know():
    assert {field for field, _ in vocabulary.header_names("headers").values()} <= FIELDS.keys()
    assert set(vocabulary.cell_words("units").values()) <= UNITS.keys()
    assert vocabulary.header_names("flag_headers").keys() <= vocabulary.header_names("headers").keys()


@pytest.mark.parametrize(
    "text",
    [
        "Musterstand;Prüfergebnis\nA;i.O.\nA;n.i.O.\nA;Bestanden\n",
        "Baustufe;PRUEFERGEBNIS\nA;gut\nA;ausgefallen\nA;IO\n",
        "Phase d’essai;Resultat\nA;Conforme\nA;ECHEC\nA;réussi\n",
        "開発段階,合否\nA,○\nA,ＮＧ\nA,異常なし\n",
        "Etapa,Resultado\nA,Apto\nA,No apto\nA,Éxito\n",
        "測試階段,測試結果\nA,通過\nA,失敗\nA,合格。\n",
    ],
)
def test_results_in_each_language(text):
    assert counts(text) == [("A", 1, 0), ("A", 1, 1), ("A", 1, 0)]


@pytest.mark.parametrize(
    "header",
    [
        "Stufe;Anzahl Prüflinge;Anzahl der Ausfälle",
        "Étape;Nombre d'essais;Nombre d'échecs",
        "Fase;Número de pruebas;Número de fallos",
        "ステージ;試験台数;故障件数",
    ],
)
def test_counts_in_each_language(header):
    assert counts(f"{header}\nA;25;2\n") == [("A", 25, 2)]


@pytest.mark.parametrize(
    ("header", "unit", "value"),
    [
        ("Durée d'essai", "hours", 6),
        ("Laufzeit in Minuten", "hours", 0.1),
        ("Horas de funcionamiento", "minutes", 360),
        ("稼働時間（分）", "hours", 0.1),
        ("時間", "minutes", 6),
        ("Hour(s)", "hours", 6),
        ("Time(s)", "minutes", 0.1),
        ("Number of cycles", "cycles", 6),
        ("kcycles", "cycles", 6e3),
        ("Cycles (thousands)", "cycles", 6e3),
        ("Thousands of cycles", "cycles", 6e3),
        ("Test time (k hours)", None, 6e3),
        ("Exposure (millions of cycles)", None, 6e6),
        ("Mio. Zyklen", "cycles", 6e6),
        ("Mcycles", "cycles", 6e6),
        ("里程（万公里）", "km", 6e4),
    ],
)
def test_units_and_multiples(header, unit, value):
    assert times(f"stage;{header};failures\nA;6;1\n", time_unit=unit) == [("A", value, 1)]


@pytest.mark.parametrize("header", ["Cycles (M)", "Cycles (10³)", "Cycles (10^6)"])
def test_a_doubtful_multiple_is_refused(header):
    assert places(f"stage,{header},failures\nA,6,1\n", time_unit="cycles") == [(None, header)]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *[
            ("result", cell)
            for cell in (
                "3F/40",
                "3 f / 40",
                "37P/40",
                "37/40 passed",
                "37/40 passed (92.5%)",
                "37 of 40 units passed",
                "3 failures out of 40",
                "3/40 NG",
                "37 pass, 3 fail",
                "3F/37P",
                "OK: 37 NG: 3",
                "37 von 40 bestanden",
                "３７／４０合格",
            )
        ],
        ("failures", "3/40"),
        ("Passed", "37/40"),
        ("Failed/Tested", "3/40"),
        ("Result (passed/total)", "37/40"),
    ],
)
def test_two_counts_in_a_cell(header, cell):
    assert counts(f"stage;{header}\nA;{cell}\n") == [("A", 40, 3)]


@pytest.mark.parametrize("cell", ["3/40", "3/40 pass", "Fail (3/40)", "Pass 3/40"])
def test_two_counts_that_do_not_say_what_they_count(cell):
    text = f"stage,result\nA,{cell}\n"
    assert asked(text) == ["ratio"]
    answers = [counts(text, ratio=form)[0][1:] for form in ("failed", "passed", "passed_failed")]
    assert answers == [(40, 3), (40, 37), (43, 40)]


def test_two_counts_must_fit_the_rest():
    assert places("stage,result\nA,5F/4\nA,Pass\nA,0F/9\n") == [(2, "result"), (3, "result")]
    assert places("stage,trials,result\nA,30,1F/20\n") == [(2, "trials")]
    assert counts("stage,result\nA,1F/5\nB,2F/7\nC,In progress\nTotal,3F/12\n") == [("A", 5, 1), ("B", 7, 2)]


def test_remarks():
    cells = [
        "FAIL: Öl leckt",
        "Failed (no spark)",
        "NG-漏水",
        "No-go - bore",
        "Pass - dent",
        "OK (no failures)",
    ]
    reading = read("stage;result\n" + "".join(f"A;{cell}\n" for cell in cells))
    assert [(r.failures, r.failure_mode, r.note) for r in reading.records] == [
        *[(1, mode, "") for mode in ("Öl leckt", "no spark", "漏水", "bore")],
        *[(0, "", note) for note in ("dent", "no failures")],
    ]
    assert '"Pass - dent"' in reading.notices[0]
    (record,) = read("stage,result,failure mode\nA,Fail - at 80 °C,Seal\n").records
    assert (record.failure_mode, record.note) == ("Seal", "at 80 °C")


@pytest.mark.parametrize(
    "cell",
    [
        "Pass - but failed later",
        "Pass/Fail",
        "Passed after rework",
        "Pass (retest)",
        "Pass?",
        "Pass (12)",
        "OK - NG",
        "Bestanden (nach Nacharbeit)",
        "合格（复测）",
        "Fail - pass on retest",
        "Failure-free",
        "Aborted - unit failed",
        "P-12",
        "Bin 4",
    ],
)
def test_a_doubtful_result_is_asked(cell):
    text = f"stage;result\nA;pass\nA;{cell}\n"
    (question,) = refusal(text).questions
    answers = [read(text, meanings=value).records[1] for value, _ in question.choices]
    assert [(record.failures, record.excluded) for record in answers] == [(1, False), (0, False), (0, True)]


def test_an_answer_holds_for_its_own_word_alone():
    text = "stage,result\nA,green\nA,red\n"
    (question,) = refusal(text, meanings="Green=pass").questions
    assert counts(text, meanings=question.choices[0][0]) == [("A", 1, 0), ("A", 1, 1)]
    assert "amber=fail" in str(refusal(text, meanings="green"))


@pytest.mark.parametrize(
    "word", ["Suspended", "Still running", "en cours", "試験中", "Suspended - rig needed"]
)
def test_an_unfinished_test_gives_time_but_no_trial(word):
    text = f"stage,hours,result\nA,40,fail\nA,75,{word}\n"
    timed = read(text, kind="timed").records[1]
    assert (timed.time, timed.failures, timed.excluded) == (75, 0, False)
    assert [record.excluded for record in read(text, kind="pass_fail").records] == [False, True]


def test_a_failure_mode_as_the_result():
    records = read("stage,hours,failure mode\nA,40,Gear\nA,75,censored\nA,60,None\n").records
    assert [(r.failures, r.failure_mode) for r in records] == [(1, "Gear"), (0, ""), (0, "")]
    assert places("stage,hours,failure mode\nA,40,Gear\n", kind="timed") == [(None, "failure mode")]
    unclear = "stage,hours,failure mode\nA,40,Stopped\nA,75,Suspended\nA,9,\n"
    assert places(unclear, kind="timed") == [(2, "failure mode"), (4, "failure mode")]


def test_a_suspension_that_names_a_mode_is_pointed_out():
    reading = read("stage,hours,result,failure mode\nA,40,Suspended,Gear\n", kind="timed")
    assert any('row 2 names the mode "Gear"' in notice for notice in reading.notices)


@pytest.mark.parametrize("cell", ["30 pass", "Fail - 2 of 30 leaked"])
def test_a_cell_of_several_units_is_not_offered_as_one_result(cell):
    error = refusal(f"stage,result\nA,{cell}\n")
    assert (len(error.problems), error.questions) == (1, [])


@pytest.mark.parametrize("first", ["Fail - leak", "1F/5"])
def test_an_error_value_among_such_cells(first):
    assert places(xlsx([["stage", "result"], ["A", first], ["A", "#N/A"]])) == [(3, "result")]


def log(*rows, header="stage,cumulative hours,event"):
    return "\n".join((header, *rows, ""))


@pytest.mark.parametrize(
    ("rows", "hours", "failures"),
    [
        (["A,0,start", "A,50,failure", "A,51,repair", "A,90,failure"], 90, 2),
        (["A,20,Inspection", "A,50,Failure - fan", "A,80,Inspection"], 80, 1),
        (["A,0,Beginn", "A,50,Ausfall", "A,50,Austausch", "A,70,Ende"], 70, 1),
        (["A,0,start", "A,100,end", "B,0,start", "B,150,failure", "B,300,end"], 400, 1),
        (["A,0,start", "A,100,end", "B,100,start", "B,150,failure", "B,300,end"], 300, 1),
    ],
)
def test_events_that_are_no_failures(rows, hours, failures):
    found = times(log(*rows))
    assert (sum(time for _, time, _ in found), sum(count for *_, count in found)) == (hours, failures)


def test_time_before_the_start_is_not_counted():
    text = log("A,1000,start", "A,1050,failure", "A,1100,end")
    assert "clock_start" in str(refusal(text))
    assert times(text, clock_start="1000") == [("A", 50, 1), ("A", 50, 0)]


def test_a_repair_with_no_failure_is_asked():
    text = log("A,50,Replacement", "A,80,end")
    assert asked(text) == ["meanings"]
    assert times(text, meanings="replacement=fail") == [("A", 50, 1), ("A", 30, 0)]
    assert times(text, meanings="replacement=pass") == [("A", 80, 0)]


def test_inspections_do_not_settle_whose_clock_it_is():
    rows = ("A,U1,20,inspection", "A,U1,50,failure", "A,U2,60,inspection", "A,U2,70,failure")
    assert asked(log(*rows, header="stage,serial,cumulative hours,event")) == ["clock_of"]
