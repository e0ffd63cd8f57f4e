"""Review a product's problems after every write. This is also what makes a new mode appear as a problem."""

from typing import Any

from reltrack.assessments.totals import totals_of
from reltrack.problems.first_times import first_times
from reltrack.problems.models import Problem, Review
from reltrack.problems.pareto import pareto_chart, pareto_of
from reltrack.problems.projection import best_fix
from reltrack.problems.review import NOT_SEEN, Records, latest_tested
from reltrack.problems.types import Reviewed, Summary
from reltrack.programs.bulk import batches
from reltrack.programs.models import Product
from reltrack.results.models import StoredResult
from reltrack.results.recomputation import Recomputation


class Reviewing(Recomputation[Product, Records]):
    model, stored_as = Product, "problem_review"

    def read(self, product: Product) -> Records:
        stages = totals_of(product)[0]
        problems = {problem.key: problem for problem in product.problems.all()}
        latest = latest_tested(stages)
        times = ({}, "") if latest is None else first_times(product, stages[latest])
        return Records(product, stages, pareto_of(product), problems, *times)

    def compute(self, product: Product, records: Records) -> Review:
        review: Any = Review(product=product)
        review.records = records
        review.found = {key: records.found(key, review.computed_at) for key in records.listed}
        return review

    def save(self, row: Any, previous: StoredResult | None) -> None:
        """The result names problems by id, so it is finished only once each mode has one."""
        records: Records = row.records
        ids = _list_problems(records, row.found)
        basis, pareto = records.basis(ids), records.pareto
        row.result = Reviewed(
            basis=basis,
            chart=pareto_chart(pareto.with_recent_stages()) if records.named else None,
            unassigned=sum(records.unassigned),
            unlisted=len(records.named) - len(records.listed),
        )
        row.summary = Summary(
            main_cause=records.main_cause(),
            best_fix=best_fix(basis) if basis else "",
            returned=[
                {"id": ids[key], "failure_mode": records.listed[key].name}
                for key, found in row.found.items()
                if found["returned_at"]
            ],
        )
        super().save(row, previous)


def _list_problems(records: Records, found: dict[str, dict[str, Any]]) -> dict[str, int]:
    """Under the product's lock, give each mode a problem with what was found of it. Returns their ids by key."""
    product = Product.with_deleted.get(pk=records.product.pk)
    # If the product was deleted meanwhile, they must come back with it.
    place = {"product": product, "deleted_at": product.deleted_at}
    problems = {problem.key: problem for problem in Problem.with_deleted.filter(**place)}
    for batch in batches(each.pk for key, each in problems.items() if each.automatic and key not in found):
        Problem.with_deleted.filter(pk__in=batch).delete()
    for key, problem in problems.items():
        values = found.get(key, NOT_SEEN)
        if problem.automatic and key in found:
            values = values | {"failure_mode": records.listed[key].name}
        if any(getattr(problem, name) != value for name, value in values.items()):
            Problem.with_deleted.filter(pk=problem.pk).update(**values)
    new = Problem.with_deleted.bulk_create(
        Problem(key=key, failure_mode=records.listed[key].name, automatic=True, **place, **values)
        for key, values in found.items()
        if key not in problems
    )
    return {problem.key: problem.pk for problem in (*problems.values(), *new)}


reviewing = Reviewing("reltrack.problems.tasks.review")
