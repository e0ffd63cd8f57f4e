"""At start-up, request the results that no pending job would bring up to date. It is safe to repeat."""

from django.db.models import F, Q

from reltrack import __version__
from reltrack.programs import writes
from reltrack.programs.models import Change, Product
from reltrack.results.recomputation import RECOMPUTATIONS, UPGRADE


def catch_up() -> None:
    # A new release may correct a result, or add to it. Raising the revision makes all of a product's stale.
    reason = f"reltrack {__version__} was installed."
    logged = Change.objects.filter(action=UPGRADE, reason=reason)
    outdated = Product.objects.filter(~Q(assessment__result__software_version=__version__))
    for product in outdated.exclude(assessment=None):
        since = logged.filter(product=product, revision__gt=F("product__assessment__revision"))
        with writes.writing(None, product) as write:
            if not since.exists():
                write.log(UPGRADE, product, reason=reason)
    for recomputation in RECOMPUTATIONS:
        recomputation.request_stale()
