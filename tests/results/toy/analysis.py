from django.utils.html import format_html

from reltrack.exports.table import Table
from reltrack.programs.filters import ProductFilter
from reltrack.results.analyses import Analysis, Section, register
from reltrack.results.freshness import is_pending
from tests.results.toy.tasks import current, pair_tallying, tallying

table = Table(
    "tallies",
    "Each product's failures.",
    ProductFilter,
    {"failures": lambda product: current(product)["failures"]},
    lambda user, filters: filters.qs,
)
section = Section("tally", current, lambda tally: format_html("Tally: {}", tally["failures"]), is_pending)
register(Analysis("Tally", tallying, tab="tally", tables=[table], section=section))
register(Analysis("Pairs", pair_tallying))
