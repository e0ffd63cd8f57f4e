from decimal import Decimal

import pytest

from reltrack.programs import writes
from reltrack.programs.models import Outcome, Stage


class Page:
    """The grid, opened once."""

    def __init__(self, client, product):
        self.client, self.product, self.address = client, product, f"/products/{product.pk}/type/"
        self.response = client.get(self.address)
        self.opened_at = self.response.context["grid"].opened_at

    def send(self, *rows, **more):
        columns = dict(zip(["stage", "size", "failures"], zip(*rows, strict=True), strict=False))
        self.sent = columns | {"opened_at": self.opened_at} | more
        return self.again()

    def again(self):
        self.response = self.client.post(self.address, self.sent)
        return self

    def answer(self, *answers):
        self.sent |= {each.name: answer for each, answer in zip(self.questions, answers, strict=True)}
        return self.again()

    @property
    def cells(self):
        return [tuple(row.cells.values()) for row in self.response.context["rows"] if any(row.cells.values())]

    @property
    def questions(self):
        return [question for row in self.response.context["rows"] for question in row.questions]

    @property
    def stored(self):
        return [(stage.name, *stage.totals()) for stage in self.product.stages.all()]


@pytest.fixture
def empty(pages, make_product):
    return Page(pages, make_product())


@pytest.fixture
def timed(pages, make_product):
    return Page(pages, make_product(kind="timed"))


@pytest.fixture
def started(pages, make_product):
    return Page(pages, make_product([(10, 2)]))


def test_rows_become_stages_and_records(empty, assessed):
    empty.send(("EVT", "10", "3"), ("", "", ""), ("DVT", "1,200", "1"), ("dvt ", "5", "0"), ("PVT", "", ""))
    assert empty.stored == [("EVT", 10, 3), ("DVT", 1205, 1), ("PVT", 0, 0)]
    assert len({record.created_at for record in Outcome.objects.all()}) == 1
    assert "Added 3 stages and 3 records (1,215 trials, 4 failures)." in empty.client.get("/").text


@pytest.mark.parametrize(
    ("row", "column", "message"),
    [
        (("DVT", "2", "3"), "failures", "more failures (3) than trials (2)"),
        (("DVT", "2", ""), "failures", "blank"),
        (("DVT", "0", "0"), "size", "from 1 to"),
        (("DVT", "2,5", "0"), "size", "not a whole number"),
        (("DVT", "<b>", "0"), "size", "not a number"),
        (("", "2", "0"), "stage", "Name the stage"),
        (("x" * 201, "2", "0"), "stage", "at most 200"),  # Only the write path refuses this.
    ],
)
def test_one_bad_cell_saves_nothing_and_keeps_the_typing(empty, row, column, message):
    empty.send(("EVT", "10", "3"), row)
    assert message in empty.response.context["rows"][1].errors[column]
    assert empty.cells == [("EVT", "10", "3"), row]
    assert '<b>"' not in empty.response.text
    assert (empty.stored, empty.product.changes.count()) == ([], 1)


@pytest.mark.parametrize(
    ("typed", "hours"),
    [
        (["2,5", "1.500"], ["2.5", "1500"]),
        (["2.5", "1,500"], ["2.5", "1500"]),
        (["90 min", "1 200"], ["1.5", "1200"]),
    ],
)
def test_times_are_read_as_their_column_proves(timed, typed, hours):
    timed.send(*(("EVT", time, "0") for time in typed))
    assert [record.time for record in Outcome.objects.all()] == list(map(Decimal, hours))


@pytest.mark.parametrize(("mark", "hours"), [("point", 3750), ("comma", 3.75)])
def test_a_number_with_two_readings_is_asked_once(timed, mark, hours):
    assert timed.send(("EVT", "1,500", "1"), ("EVT", "2,250", "0")).stored == []
    assert timed.answer(mark).stored == [("EVT", hours, 1)]


def test_a_row_adds_to_its_stage(started):
    assert "Holds 10 trials, 2 failures" in started.response.text
    assert started.send(("a", "5", "1")).stored == [("A", 15, 3)]


def test_sending_again_adds_nothing(timed, manager):
    timed.send(("EVT", "0.1", "1"), ("EVT", "0.1", "1"), ("DVT", "0", "0"), ("PVT", "", ""))
    assert timed.again().response.status_code == 302
    writes.update(manager, Stage.objects.get(name="EVT"), {"name": "First"})
    timed.again()
    assert (Stage.objects.count(), Outcome.objects.count()) == (3, 3)


def test_going_back_to_change_a_saved_row_is_asked_about(started):
    started.send(("A", "5", "1")).send(("A", "5", "2"))
    assert "now holds 15 trials, 3 failures" in started.questions[0].text
    assert started.answer("yes").again().stored == [("A", 20, 5)]


def test_a_colleagues_equal_row_is_asked_about_and_not_dropped(started, client_of, lab):
    Page(client_of(lab), started.product).send(("A", "5", "1"))
    assert started.send(("A", "5", "1")).answer("yes").stored == [("A", 20, 4)]


def test_an_answer_lapses_when_the_stage_changes(started, client_of, lab):
    assert "already holds just this" in started.send(("A", "10", "2")).questions[0].text
    Page(client_of(lab), started.product).send(("A", "1", "0"))
    assert started.answer("yes").stored == [("A", 11, 2)]
    assert started.answer("yes").stored == [("A", 21, 4)]


def test_a_closed_stage_is_asked_about(pages, manager, product):
    writes.update(manager, product.stages.last(), {"closed": True})
    page = Page(pages, product).send(("D", "1", "0"))
    assert "is closed" in page.questions[0].text
    assert page.stored[-1] == ("D", 20, 4)
    assert page.answer("yes").stored[-1] == ("D", 21, 4)


@pytest.mark.parametrize(("answer", "order"), [("before", "EVT DVT PVT"), ("keep", "PVT DVT EVT")])
def test_names_that_contradict_the_order_are_asked_about(client_of, lab, make_product, answer, order):
    page = Page(client_of(lab), make_product()).send(("PVT", "9", "0"), ("DVT", "9", "1"), ("EVT", "9", "2"))
    assert page.stored == []
    while page.response.status_code == 200:
        page.answer(answer, answer)
    assert [name for name, *_ in page.stored] == order.split()


def test_only_a_manager_puts_a_stage_before_a_stored_one(empty, pages, client_of, lab):
    empty.send(("Rev B", "9", "0"), ("Rev D", "9", "0"))
    rows = ("Rev C", "9", "1"), ("Rev A", "9", "2"), ("Rev E", "9", "0")
    assert len(Page(client_of(lab), empty.product).send(*rows).answer("before", "before").stored) == 2
    stored = Page(pages, empty.product).send(*rows).answer("before", "before").stored
    assert [name[-1] for name, *_ in stored] == list("ABCDE")


def test_a_row_of_totals_is_asked_about(empty):
    assert empty.send(("EVT", "9", "1"), ("Total", "9", "1")).stored == []
    assert "count twice" in empty.questions[0].text


@pytest.mark.parametrize(
    "text",
    [
        "EVT\t10\t3\r\nDVT\t20\t0\r\n",
        "Stage\tTrials\tFailures\nEVT\t10\t3\n\nDVT\t20\t0",
        "Failed\tPassed\tStage\n3\t7\tEVT\n0\t20\tDVT",
        'Widget\tTested\tPassed\tNotes\nEVT\t10\t7\t"two\nlines"\nDVT\t20\t20',
    ],
)
def test_a_paste_is_shown_below_the_typing_and_not_saved(started, text):
    started.send(("A", "", ""), ("Alpha", "1", "0"), paste=text)
    assert started.cells == [("Alpha", "1", "0"), ("EVT", "10", "3"), ("DVT", "20", "0")]
    assert ("Left out: Notes" in started.response.text) == ("Notes" in text)
    assert Outcome.objects.count() == 1


def test_pasted_counts_go_where_the_cursor_was(started):
    started.send(("A", "", ""), ("B", "", ""), paste="5\t1\n6\t0", at_row=1, at_column=1)
    assert started.cells == [("A", "", ""), ("B", "5", "1"), ("", "6", "0")]


def test_a_headers_unit_is_kept(timed):
    timed.send(paste="Stage\tTime (min)\tFailures\nEVT\t1.234,5\t1")
    assert timed.send(*timed.cells).stored == [("EVT", 20.575, 1)]


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("pass_fail", "EVT\t10\t7\t3", "Copy the header row too"),
        ("pass_fail", "Stage\tTrials\tFailures\tExcluded\nEVT\t10\t3\tyes", "no place for"),
        ("pass_fail", "Stage\tHours\tFailures\nEVT\t10\t3", "no place for"),
        ("pass_fail", "Stage\tTrials\tPassed\tFailed\nEVT\t10\t6\t3", "do not make 10"),
        ("pass_fail", '"EVT\t10\t3', "quotation mark"),
        ("pass_fail", "EVT\t1\t0\n" * 151, "150 rows"),
        ("timed", "Stage\tCumulative hours\tFailures\nEVT\t10\t3", "no place for"),
        ("timed", "Stage\tTime (months)\tFailures\nEVT\t10\t3", "is not known"),
    ],
    ids=lambda value: value[:20],
)
def test_a_paste_that_would_be_misread_is_refused(pages, make_product, kind, text, message):
    page = Page(pages, make_product(kind=kind)).send(("A", "1", "0"), paste=text)
    assert message in page.response.context["paste_error"]
    assert (page.cells, page.response.context["paste"]) == ([("A", "1", "0")], text)


@pytest.mark.parametrize("renamed", [True, False])
def test_a_stage_that_went_while_the_page_was_open_is_not_made_again_unasked(started, manager, renamed):
    stage = started.product.stages.get()
    writes.update(manager, stage, {"name": "EVT"}) if renamed else writes.delete(manager, stage)
    left = started.stored
    assert started.send(("A", "5", "0")).stored == left
    assert "renamed or deleted" in started.questions[0].text
    assert started.answer("yes").stored == [*left, ("A", 5, 0)]
