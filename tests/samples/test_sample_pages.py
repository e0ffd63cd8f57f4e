import pytest
from django.template.loader import render_to_string

from reltrack.demo.samples import add_samples
from reltrack.programs import writes
from reltrack.samples import report
from reltrack.samples.models import Sample

ACROSS = "samples/across_stages.html"


def test_the_demo_shows_the_published_fit_and_every_page_renders(program, pages, analysed):
    add_samples(program)
    shape = analysed(Sample.objects.get(name="Fatigue life"))["parameters"][1]
    assert (shape["name"], shape["estimate"]) == ("shape", pytest.approx(2.102, abs=1e-3))
    for sample in Sample.objects.all():
        page = pages.get(sample.get_absolute_url()).text
        assert analysed(sample)["summary"] in page
        assert "Probability plot" in page
        assert pages.get(f"/samples/{sample.pk}/edit/").status_code == 200
    gearbox = sample.stage.product
    assert pages.get(f"/products/{gearbox.pk}/samples/").text.count("90% of units outlast) is at least") == 3
    assert render_to_string(ACROSS, {"product": gearbox}).count('class="chart"') == 1
    assert report.render(report.content(gearbox)).count('class="chart"') == 5


def test_a_product_without_samples_costs_one_query(pump, django_assert_num_queries):
    with django_assert_num_queries(1):
        assert not render_to_string(ACROSS, {"product": pump}).strip()


def test_a_lab_makes_a_sample_and_types_a_value(client_of, lab, viewer, outsider, stage, analysed):
    pages, new = client_of(lab), f"/stages/{stage.pk}/samples/new/"
    assert 'name="model"' not in pages.get(new).text
    page = pages.post(new, {"name": "<b>Seal</b>", "purpose": "life", "source": "entered"}, follow=True)
    assert "has not been analysed yet" in page.text
    assert "<b>Seal" not in page.text
    sample = Sample.objects.get()
    pages.post(f"/samples/{sample.pk}/observations/new/", {"value": "12.5", "count": "3"})
    assert (analysed(sample)["units"], analysed(sample)["failures"]) == (3, 0)
    assert client_of(viewer).get(new).status_code == 403
    assert client_of(outsider).get(sample.get_absolute_url()).status_code == 404


def test_questions_are_edited_in_rows(pages, manager, make_sample):
    sample = make_sample()
    address = f"/samples/{sample.pk}/edit/"
    form = {"name": "Seal life", "unit": "hours", "source": "entered", "model": "weibull", "version": 1}
    form |= {"questions-0-measure": "life", "questions-0-at": "99.9%", "questions-2-measure": "within"}
    form |= {"questions-2-at": "0", "questions-2-up_to": "1,5"}
    refused = pages.post(address, form).text
    assert "Question 2 needs a plain number" in refused
    assert 'value="1,5"' in refused
    assert pages.post(address, form | {"questions-2-up_to": "1.5"}).status_code == 302
    sample.refresh_from_db()
    assert sample.questions == [
        {"measure": "life", "at": 0.999},
        {"measure": "within", "at": 0, "up_to": 1.5},
    ]
    assert 'value="99.9%"' in pages.get(address).text
    assert pages.post(address, form | {"questions-2-up_to": "2"}).status_code == 409


def test_the_usual_questions_are_shown_and_stay_the_usual_ones(pages, make_sample):
    sample = make_sample()
    address = f"/samples/{sample.pk}/edit/"
    assert 'value="90%"' in pages.get(address).text
    form = {"name": "Renamed", "unit": "hours", "source": "entered", "model": "weibull", "version": 1}
    pages.post(
        address,
        form | {"questions-0-measure": "life", "questions-0-at": "90%", "questions-1-measure": "mean"},
    )
    sample.refresh_from_db()
    assert (sample.name, sample.questions) == ("Renamed", [])


def test_one_failure_offers_an_assumed_shape(pages, client_of, lab, make_sample, analysed):
    sample = make_sample("300 500+ 500+")
    analysed(sample)
    page = pages.get(sample.get_absolute_url()).text
    assert "Only one unit failed" in page
    assert "Use the exponential model</button>" in page
    address, choice = f"/samples/{sample.pk}/assume/", {"version": 1, "model": "weibull", "shape": "2"}
    assert client_of(lab).post(address, choice).status_code == 403
    assert "Enter the shape" in pages.post(address, choice | {"shape": ""}, follow=True).text
    pages.post(address, choice)
    assert analysed(sample)["parameters"][0]["estimate"] == pytest.approx((300**2 + 2 * 500**2) ** 0.5)


def test_the_page_learns_of_a_change_and_a_deletion_can_be_undone(
    pages, manager, pump, make_sample, analysed
):
    sample = make_sample("10")
    states = [pages.get(f"/samples/{sample.pk}/state/").json()]
    analysed(sample)
    states.append(pages.get(f"/samples/{sample.pk}/state/").json())
    assert [state["busy"] for state in states] == [True, False]
    assert states[0]["token"] != states[1]["token"]
    writes.delete(manager, sample)
    assert f"/samples/{sample.pk}/restore/" in pages.get(f"/products/{pump.pk}/history/").text
    pages.post(f"/samples/{sample.pk}/restore/")
    assert analysed(sample)["units"] == 1
