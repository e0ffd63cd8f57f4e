from django.urls import path

from reltrack.dashboard import api, views

urlpatterns = [
    path("programs/<int:pk>/", views.dashboard, name="program"),
    path("programs/<int:pk>/state/", views.dashboard_state, name="program-state"),
    path("api/v1/programs/<int:pk>/dashboard/", api.DashboardView.as_view(), name="api-program-dashboard"),
]
