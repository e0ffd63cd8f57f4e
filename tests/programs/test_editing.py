from reltrack.programs.models import Outcome, Product, Program, Stage


def test_everything_can_be_entered_through_forms(pages, assessed):
    pages.post("/programs/new/", {"name": "Rover"})
    program = Program.objects.get(name="Rover")
    settings = {
        "name": "Pump",
        "kind": "timed",
        "confidence": "80%",
        "method": "classical",
        "time_unit": "hours",
    }
    pages.post(f"/programs/{program.pk}/products/new/", settings | {"requirement": "50"})
    product = Product.objects.get()
    pages.post(f"/products/{product.pk}/stages/new/", {"name": "Alpha"})
    stage = Stage.objects.get()
    response = pages.post(
        f"/stages/{stage.pk}/outcomes/new/", {"stage": stage.pk, "time": "100", "failures": "0"}
    )
    assert response.url == f"/products/{product.pk}/"
    # 100 / ln 5 = 62.13
    assert assessed(product)["summary"].startswith("With 80% confidence, MTBF is at least 62.1 hours.")


def test_the_product_form_explains_the_methods(pages, program):
    assert "never lower than the classical one" in pages.get(f"/programs/{program.pk}/products/new/").text


def test_a_refusal_is_shown_beside_its_field(pages, product):
    stage = product.stages.first()
    response = pages.post(
        f"/stages/{stage.pk}/outcomes/new/", {"stage": stage.pk, "trials": 2, "failures": 3}
    )
    assert response.context["form"].errors == {"failures": ["There are more failures (3) than trials (2)."]}
    assert Outcome.objects.count() == 4


def test_a_conflict_shows_both_versions_and_keeps_what_was_typed(pages, client_of, lab, product):
    outcome = Outcome.objects.first()
    address, form = f"/outcomes/{outcome.pk}/edit/", {"stage": outcome.stage_id, "trials": 14, "version": 1}
    client_of(lab).post(address, form | {"failures": 6})
    response = pages.post(address, form | {"failures": 2})
    assert response.status_code == 409
    assert response.context["differences"] == [("Failures", 6, 2)]
    assert Outcome.objects.first().failures == 6
    pages.post(address, response.context["form"].data.dict())
    assert Outcome.objects.first().failures == 2


def test_a_labs_edit_leaves_an_exclusion_alone(pages, client_of, lab, product):
    outcome = Outcome.objects.first()
    pages.post(f"/outcomes/{outcome.pk}/exclude/", {"reason": "Rig fault", "version": 1})
    form = {"stage": outcome.stage_id, "trials": 14, "failures": 5, "note": "Checked", "version": 2}
    client_of(lab).post(f"/outcomes/{outcome.pk}/edit/", form)
    outcome.refresh_from_db()
    assert (outcome.note, outcome.excluded) == ("Checked", True)


def test_deleting_asks_first_and_can_be_undone(pages, program, product):
    assert "Delete the product “Valve”?" in pages.get(f"/products/{product.pk}/delete/").text
    assert Product.objects.exists()
    pages.post(f"/products/{product.pk}/delete/")
    assert pages.get(f"/products/{product.pk}/").status_code == 404
    assert f"/products/{product.pk}/restore/" in pages.get(f"/programs/{program.pk}/history/").text
    pages.post(f"/products/{product.pk}/restore/")
    assert Outcome.objects.count() == 4


def test_a_deleted_program_is_restored_from_the_list(pages, program):
    pages.post(f"/programs/{program.pk}/delete/")
    assert f"/programs/{program.pk}/restore/" in pages.get("/").text
    pages.post(f"/programs/{program.pk}/restore/")
    assert pages.get(f"/programs/{program.pk}/").status_code == 200
