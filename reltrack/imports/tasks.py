"""Long imports, which run outside the request."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Exists, OuterRef, Q
from django.http import Http404

from reltrack.assessments import tally
from reltrack.imports import lifecycle, originals
from reltrack.imports.models import BUSY, Correction, Import, Status
from reltrack.jobs.durable import DurableTask
from reltrack.results.events import Failed, tell

# An import leaves a correction for each earlier record that it alters or withdraws.
tally.ONLY_ADDING.append(
    Q(~Exists(Correction.objects.filter(upload=OuterRef("subject_id"))), action="imported")
)


def _advance(import_id: int) -> None:
    """Do what a busy draft is waiting for: its preview, or its storing."""
    upload = Import.objects.filter(pk=import_id, status__in=BUSY).select_related("product").first()
    if upload is None:
        return
    step = lifecycle.store if (storing := upload.status == Status.STORING) else lifecycle.preview
    try:
        step(upload, originals.load(upload))
    except Http404:
        lifecycle.refuse(upload, "The product was deleted, or the sender has left its program.")
    except PermissionDenied as error:
        lifecycle.refuse(upload, str(error))
    except ValidationError as error:
        lifecycle.refuse(upload, " ".join(error.messages))
    if storing:
        lifecycle.tell_if_refused(upload)


class _Advancing(DurableTask):
    def failed(self, target: int, error: str) -> None:
        for product in Import.objects.filter(pk=target).values_list("product", flat=True):
            tell(Failed(lifecycle.IMPORTING, product, error))


advance = _Advancing(_advance, queue="imports", name="reltrack.imports.tasks.advance")
