"""Empty tables for a lab to fill in. They have no example rows, which could be left in by mistake."""

from django.http import Http404, HttpRequest, HttpResponse
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from reltrack.programs import access
from reltrack.programs.models import Product

_HEADERS = {
    "pass_fail": {"trials": "stage,result", "counts": "stage,trials,failures"},
    "timed": {"time": "stage,time ({unit}),failures", "failure-log": "stage,cumulative time ({unit}),event"},
}
_OPTIONAL = "date,serial,lab,record id,failure mode,notes"


@require_safe
def download(request: HttpRequest, pk: int, layout: str) -> HttpResponse:
    product = access.fetch(request.user, Product, pk)
    if layout not in _HEADERS[product.kind]:
        raise Http404
    header = _HEADERS[product.kind][layout].format(unit=product.time_unit)
    return HttpResponse(
        f"\ufeff{header},{_OPTIONAL}\r\n",
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, f"{layout}.csv")},
    )
