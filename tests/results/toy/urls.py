from django.http import JsonResponse
from django.urls import path

from reltrack.programs.views.context import product_context
from tests.results.toy.tasks import current


def page(request, pk):
    return JsonResponse(current(product_context(request, pk)["product"]))


urlpatterns = [path("products/<int:pk>/tally/", page, name="product-tally")]
