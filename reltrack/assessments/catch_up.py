"""At start-up, find the assessments that no pending job would bring up to date."""

from django.db.models import F, Q

from reltrack import __version__
from reltrack.assessments.tasks import recompute
from reltrack.programs import writes
from reltrack.programs.models import Product
from reltrack.samples.tasks import catch_up_samples


def catch_up() -> None:
    behind = Product.objects.filter(Q(assessment=None) | Q(assessment__revision__lt=F("revision")))
    for pk in behind.values_list("pk", flat=True):
        recompute.request(pk)
    # A new release may correct a result, or add to it.
    for product in Product.objects.filter(~Q(assessment__result__software_version=__version__)).exclude(
        assessment=None
    ):
        with writes.writing(None, product) as write:
            write.log("reassessed", product, reason=f"reltrack {__version__} was installed.")
    catch_up_samples()
