from django.urls import include, path
from rest_framework.routers import SimpleRouter

from reltrack.programs.urls import editing_routes
from reltrack.systems import api, forms, views

router = SimpleRouter()
router.register("systems", api.SystemViewSet, basename="api-system")

urlpatterns = [
    path("programs/<int:pk>/systems/", views.program_systems, name="program-systems"),
    path("programs/<int:pk>/systems/state/", views.program_systems_state, name="program-systems-state"),
    path("systems/<int:pk>/", views.system_page, name="system"),
    path("systems/<int:pk>/state/", views.system_state, name="system-state"),
    *editing_routes(forms.SystemForm, "programs/<int:pk>/systems/new/"),
    path("api/v1/", include(router.urls)),
]
