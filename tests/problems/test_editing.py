import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from reltrack.jobs.dispatcher import run_pending
from reltrack.problems.models import Problem
from reltrack.programs import writes
from reltrack.programs.models import Change, Outcome

URL = "/api/v1/problems/"


@pytest.fixture
def valve(tested):
    return tested(EVT=(30, {"Seal leak": 3, "Leaking seal": 2, "Crack": 4}), DVT=(0, {}), requirement=0.9)


def counts(api, product):
    """By the Pareto's API, once it is checked against the problems."""
    run_pending()
    modes = api.get(f"/api/v1/products/{product.pk}/failure-modes/").json()["modes"]
    listed = api.get(URL, {"product": product.pk, "merged": False}).json()["results"]
    by_name = {mode["name"]: mode["failures"] for mode in modes}
    assert {p["failure_mode"]: p["failures"] for p in listed} == {k: n for k, n in by_name.items() if k}
    return by_name


def send(api, product, rows, **options):
    file = SimpleUploadedFile("lab.csv", f"stage,serial,result,failure mode\n{rows}".encode())
    data = {"file": file, "source": "Lab", "mode": "replace"} | options
    response = api.post(f"/api/v1/products/{product.pk}/imports/", data, format="multipart")
    assert response.status_code == 201, response.text


def test_posting_a_listed_mode_fills_it_in_once(api, valve, lab):
    listed = valve.problems.get(failure_mode="Crack")
    body = {
        "product": valve.pk,
        "failure_mode": " CRACK",
        "owner": "lab",
        "fix": "Fillet",
        "due": "2020-01-01",
    }
    made = api.post(URL, body)
    assert made.status_code == 201
    wanted = {"id": listed.pk, "owner": "lab", "status": "fix_planned", "overdue": True, "failures": 4}
    assert wanted.items() <= made.json().items()
    assert Change.objects.first().fields["status"] == ["open", "fix_planned"]
    assert f"already problem {listed.pk}" in api.post(URL, body | {"fix": "Other"}).json()["failure_mode"][0]
    assert api.post(URL, {"product": valve.pk, "failure_mode": "Unseen", "owner": lab.pk}).status_code == 201


def test_bad_input_names_its_field_and_stores_nothing(api, valve, product, outsider):
    crack = valve.problems.get(failure_mode="Crack")
    for field, change in [
        ("owner", {"owner": "outsider"}),
        ("effectiveness", {"effectiveness": 70}),
        ("effectiveness", {"effectiveness": "nan"}),
        ("link", {"link": "javascript:alert(1)"}),
        ("link", {"link": "ftp://host.example/1"}),
        ("fixed_in", {"fixed_in": product.stages.first().pk}),
        ("fixed_in", {"status": "verified"}),
        ("merged_into", {"merged_into": crack.pk}),
        ("failure_mode", {"failure_mode": "Fracture"}),
        ("due", {"due": "0026-01-01"}),
    ]:
        response = api.patch(f"{URL}{crack.pk}/", change)
        assert (response.status_code, list(response.json())) == (400, [field])
    assert Problem.objects.get(pk=crack.pk).version == 1


def test_the_owner_must_be_in_this_program(valve, edit, outsider):
    with pytest.raises(ValidationError, match="not a member"):
        edit(valve, "Crack", owner=outsider)


def test_the_status_follows_the_fix_and_reopening_withdraws_a_tested_stage(valve, edit):
    assert edit(valve, "Crack", cause="Sharp corner").status == "open"
    assert edit(valve, "Crack", fix="Fillet").status == "fix_planned"
    assert edit(valve, "Crack", fixed_in="DVT").status == "fix_planned"  # That stage is still to come.
    assert edit(valve, "Crack", fixed_in="EVT").status == "fixed"
    assert edit(valve, "Crack", status="open").fixed_in is None


def test_a_merge_holds_for_later_imports_and_can_be_undone(api, valve, edit):
    edit(valve, "Leaking seal", merged_into="Seal leak")
    send(api, valve, "DVT,1,fail,LEAKING  seal\nDVT,2,pass,")
    assert counts(api, valve) == {"Seal leak": 6, "Crack": 4}
    edit(valve, "Seal leak", merged_into="Crack")
    assert counts(api, valve) == {"Crack": 10}
    with pytest.raises(ValidationError, match="already counts as"):
        edit(valve, "Crack", merged_into="Leaking seal")
    edit(valve, "Seal leak", merged_into=None)
    edit(valve, "Leaking seal", merged_into=None)
    assert counts(api, valve) == {"Seal leak": 3, "Leaking seal": 3, "Crack": 4}


def test_a_merge_fills_the_blanks(valve, edit, lab):
    given = {
        "owner": lab,
        "cause": "Burr",
        "fix": "Deburr",
        "effectiveness": 0.0,
        "link": "https://a.example/1",
    }
    edit(valve, "Leaking seal", fixed_in="DVT", status="verified", **given)
    edit(valve, "Seal leak", cause="Wear")
    target = edit(valve, "Leaking seal", merged_into="Seal leak").merged_into
    assert {name: getattr(target, name) for name in given} == given | {"cause": "Wear"}
    assert (target.status, target.fixed_in.name) == ("verified", "DVT")
    assert Change.objects.filter(subject_id=target.pk, reason="Taken from “Leaking seal”.").count() == 1


@pytest.mark.parametrize(("own", "status"), [("New seal", "fixed"), ("", "will_not_fix")])
def test_a_merge_does_not_credit_the_wrong_fix(valve, edit, own, status):
    edit(valve, "Leaking seal", cause="Burr", fix="Deburr", effectiveness=0.9, fixed_in="DVT", status=status)
    edit(valve, "Seal leak", fix=own)
    target = edit(valve, "Leaking seal", merged_into="Seal leak").merged_into
    assert (target.cause, target.fix, target.effectiveness, target.fixed_in) == ("Burr", own, None, None)


def test_a_merge_reaches_the_end_of_a_chain(api, valve, edit):
    merged = edit(valve, "Leaking seal", merged_into="Seal leak")
    new = {"product": valve.pk, "failure_mode": "Drip", "fix": "Deburr", "merged_into": merged.pk}
    assert api.post(URL, new).status_code == 201
    assert valve.problems.get(failure_mode="Seal leak", fix="Deburr").status == "fix_planned"


def test_rows_say_when_their_figures_are_stale(api, pages, manager, valve, edit):
    address = f"{URL}{edit(valve, 'Crack', owner=manager).pk}/"

    def said():
        export = b"".join(api.get("/api/v1/exports/problems.csv").streaming_content).decode()
        return {
            api.get(address).json()["stale"],
            *(each["stale"] for each in api.get(URL).json()["results"]),
            export.strip().lower().endswith(",yes"),
            *(
                "out of date" in pages.get(page).text
                for page in ("/problems/", f"/products/{valve.pk}/problems/")
            ),
        }

    assert said() == {False}
    assert api.patch(address, {"fixed_in": valve.stages.last().pk}).json()["stale"]
    assert said() == {True}
    run_pending()
    assert said() == {False}


def test_deleting_a_problem_frees_its_spellings(api, valve, edit):
    target = edit(valve, "Leaking seal", merged_into="Seal leak").merged_into_id
    assert api.delete(f"{URL}{target}/").status_code == 204
    assert counts(api, valve) == {"Seal leak": 3, "Leaking seal": 2, "Crack": 4}


def test_modes_assigned_in_bulk_are_in_the_history_and_survive_a_replacement(api, pages, make_product):
    product, rows = make_product(), "A,1,fail,\nA,2,fail,\nA,3,fail,\nA,4,pass,\n"
    send(api, product, rows)
    first, _, third = Outcome.objects.filter(failures=1)
    address = f"/products/{product.pk}/problems/assign/"
    pages.post(address, {"failure_mode": "Jam", "outcomes": [first.pk]})
    refused = api.post(
        f"/api/v1/products/{product.pk}/assign-mode/", {"failure_mode": "X", "outcomes": [third.pk, first.pk]}
    )
    assert list(refused.json()) == ["outcomes"]
    pages.post(address, {"failure_mode": "Leak", "all_up_to": third.pk})
    assert (
        Change.objects.filter(fields__failure_mode=["", "Leak"]).values("subject_id").distinct().count() == 2
    )
    send(api, product, f"{rows}A,5,fail,\n")
    assert counts(api, product) == {"Leak": 2, "Jam": 1, "": 1}


def test_no_edit_moves_the_status_or_a_limit(valve, edit, assessed):
    def verdict():
        return {
            key: value for key, value in assessed(valve).items() if key not in ("revision", "computed_at")
        }

    before = verdict()
    edit(valve, "Crack", fixed_in="DVT", effectiveness=1, status="verified")
    edit(valve, "Leaking seal", merged_into="Seal leak")
    assert verdict() == before


def test_the_form_keeps_what_was_typed(pages, valve):
    crack = valve.problems.get(failure_mode="Crack")
    typed = {
        "failure_mode": "Crack",
        "status": "open",
        "fix": "A larger fillet",
        "effectiveness": "80",
        "version": 1,
    }
    refused = pages.post(f"/problems/{crack.pk}/edit/", typed | {"link": "data:text/html,x"})
    assert list(refused.context["form"].errors) == ["link"]
    assert "A larger fillet" in refused.text
    pages.post(f"/problems/{crack.pk}/edit/", typed)
    assert Problem.objects.get(pk=crack.pk).effectiveness == 0.8


def test_comments_records_exports_and_reports(api, pages, valve, edit):
    leak = edit(valve, "Leaking seal", merged_into="Seal leak").merged_into
    edit(valve, "Seal leak", fix="=New seal")
    pages.post(f"/problems/{leak.pk}/", {"text": "Supplier told"})
    api.post("/api/v1/comments/", {"problem": leak.pk, "text": "Parts due"})
    comments = api.get("/api/v1/comments/", {"problem": leak.pk}).json()["results"]
    assert [(c["author"], c["text"]) for c in comments] == [
        ("manager", "Supplier told"),
        ("manager", "Parts due"),
    ]
    assert pages.get(f"/products/{valve.pk}/records/?problem={leak.pk}").context["page"].paginator.count == 2
    for table, text in [
        ("problems", b"'=New seal"),
        ("comments", b"Parts due"),
        ("projections", b"goes in, expect"),
    ]:
        assert text in api.get(f"/api/v1/exports/{table}.csv").getvalue()
    report = api.post(
        "/api/v1/reports/", {"program": valve.program_id, "product": valve.pk, "name": "R"}
    ).json()
    assert "Fixes assumed: Seal leak (70%)" in pages.get(f"/reports/{report['id']}/").text


def test_my_problems_puts_the_overdue_first_and_leaves_with_the_membership(
    client_of, lab, valve, tested, edit
):
    other = tested(A=(10, {"Jam": 1}))
    edit(valve, "Crack", owner=lab, due="2020-01-01", fixed_in="DVT")
    edit(valve, "Seal leak", owner=lab, due="2199-01-01")
    edit(other, "Jam", owner=lab, due="2021-01-01")

    def listed():
        return [row["failure_mode"] for row in client_of(lab).get("/problems/").context["problems"]]

    assert listed() == ["Jam", "Seal leak", "Crack"]
    lab.memberships.all().delete()
    assert listed() == []


def test_withdrawing_a_fix_takes_it_out_of_the_projection(api, valve, edit):
    assert edit(valve, "Crack", fixed_in="DVT", fix="Fillet", effectiveness=0.8).status == "fixed"
    assert edit(valve, "Crack", fixed_in=None).status == "fix_planned"
    assert edit(valve, "Crack", effectiveness=None).status == "fix_planned"
    assert edit(valve, "Crack", fix="").status == "open"
    assert Change.objects.first().fields["status"] == ["fix_planned", "open"]
    projection = api.get(f"/api/v1/products/{valve.pk}/projection/").json()
    assert projection["projected"] == projection["current"]


def test_a_fix_is_not_withdrawn_with_its_deleted_stage(manager, valve, edit):
    writes.delete(manager, edit(valve, "Crack", fixed_in="DVT", fix="Fillet").fixed_in)
    with pytest.raises(ValidationError, match="Say which stage"):
        edit(valve, "Crack", fixed_in=None)


def test_a_planned_fix_that_has_since_been_tested_can_be_reopened(api, valve, edit):
    edit(valve, "Crack", status="fix_planned", fixed_in="DVT")
    send(api, valve, "DVT,1,fail,Crack\nDVT,2,pass,")
    assert edit(valve, "Crack", status="open").fixed_in is None


def test_an_owner_is_given_by_name_or_id(api, valve, lab):
    address = f"{URL}{valve.problems.first().pk}/"
    for owner in ("lab", lab.pk, str(lab.pk)):
        assert api.patch(address, {"owner": owner}).json()["owner"] == "lab"
